import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { Actor } from '#libs/api';
import {
  anchorOf,
  anchorValueOf,
  decideNewAccount,
  fold,
  lookupKeys,
  type NewAccount,
  type Person,
} from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import { Database } from '#libs/database';
import { emit } from '#libs/events';
import { found } from '#libs/failures';
import { sameFacts } from '../store/change.js';
import { Units, type Unit } from '../store/unit.js';
import { newAccountOf } from '../users/person-input.js';
import type { ImportFile } from './import-rows.js';

const ROWS_PER_TRANSACTION = 100;
const ERRORS_LISTED = 1000;

const errorSchema = z.object({
  row: z.int().describe('As a spreadsheet numbers it; in JSON, from 1.'),
  code: z.string(),
  detail: z.string(),
});

export const importReportSchema = z
  .object({
    dryRun: z.boolean(),
    rows: z.int(),
    created: z.int(),
    updated: z.int(),
    unchanged: z.int(),
    failed: z.int(),
    errors: z
      .array(errorSchema)
      .describe(`The first ${ERRORS_LISTED}. These rows were left out; the others were taken.`),
    ignoredColumns: z.array(z.string()),
  })
  .meta({ id: 'ImportReport' });

type ImportReport = z.infer<typeof importReportSchema>;
type RowError = z.infer<typeof errorSchema>;
type Outcome = RowError | 'created' | 'updated' | 'unchanged';

interface Entry {
  row: number;
  account: NewAccount;
  keys: string[];
}

/** Brings an application's existing users in, so that their first sign-in or SCIM push links to them. */
@Injectable()
export class Imports {
  constructor(
    private readonly database: Database,
    private readonly units: Units,
  ) {}

  async run(connectionId: string, file: ImportFile, dryRun: boolean, actor: Actor): Promise<ImportReport> {
    const connection = found(await this.units.connections.find(this.database, connectionId), 'connection');
    const { organizationId } = connection;
    const { entries, errors } = this.screen(file, connection);
    const counts = { created: 0, updated: 0, unchanged: 0 };
    for (let start = 0; start < entries.length; start += ROWS_PER_TRANSACTION) {
      const batch = entries.slice(start, start + ROWS_PER_TRANSACTION);
      const outcomes = await this.database.share.run(organizationId, () =>
        this.database.transaction((tx) => this.take(this.units.begin(tx, actor), connection, batch, dryRun)),
      );
      for (const outcome of outcomes) {
        if (typeof outcome === 'string') counts[outcome]++;
        else errors.push(outcome);
      }
    }
    if (!dryRun && counts.created + counts.updated) {
      const data = { action: 'import', ...counts, failed: errors.length };
      await this.database.transaction(async (tx) =>
        emit(tx, [{ type: 'admin.action', actor, organizationId, connectionId, data }]),
      );
    }
    const listed = errors.sort((a, b) => a.row - b.row).slice(0, ERRORS_LISTED);
    return {
      dryRun,
      rows: file.rows.length,
      ...counts,
      failed: errors.length,
      errors: listed,
      ignoredColumns: file.ignoredColumns,
    };
  }

  /** Finds what is wrong within the file, so that a dry run, which saves no row, sees it too. */
  private screen({ rows }: ImportFile, connection: Connection): { entries: Entry[]; errors: RowError[] } {
    const [entries, errors]: [Entry[], RowError[]] = [[], []];
    const seen = new Map<string, number>();
    for (const line of rows) {
      const { row } = line;
      if (line.fault !== undefined) {
        errors.push({ row, code: 'invalid_row', detail: line.fault });
        continue;
      }
      const account = newAccountOf(line.input);
      const anchor = anchorOf(anchorValueOf(account, connection.policy), this.units.context(connection));
      const unique = Object.entries({
        anchor: anchor?.key,
        email: fold(account.fields.email ?? ''),
        externalId: account.externalId,
      })
        .filter(([, value]) => value)
        .map(([name, value]) => `${name} ${value}`);
      const repeated = unique.find((key) => seen.has(key));
      if (repeated) {
        errors.push({
          row,
          code: 'duplicate_row',
          detail: `Row ${seen.get(repeated)} already has the ${repeated}.`,
        });
        continue;
      }
      for (const key of unique) seen.set(key, row);
      entries.push({ row, account, keys: lookupKeys(anchor) });
    }
    return { entries, errors };
  }

  private async take(unit: Unit, read: Connection, batch: Entry[], dryRun: boolean): Promise<Outcome[]> {
    const names = {
      keys: batch.flatMap(({ keys }) => keys),
      emails: batch.map(({ account }) => account.fields.email),
      appIds: batch.map(({ account }) => account.externalId),
    };
    const { connection, known } = await unit.find(read, names);
    const present = new Map(known.map((person) => [person.id, person]));
    const saves = new Map<string, Person>();
    const outcomes = batch.map(({ row, account }): Outcome => {
      const decision = decideNewAccount(account, 'import', unit.context(connection, [...present.values()]));
      if (decision.refusal) return { row, ...decision.refusal };
      const [person] = decision.people;
      const earlier = present.get(person.id);
      if (earlier && sameFacts(earlier, person)) return 'unchanged';
      for (const saved of decision.people) {
        saves.set(saved.id, saved);
        if (present.has(saved.id)) present.set(saved.id, saved);
      }
      return decision.effect;
    });
    if (!dryRun) await unit.save([...saves.values()]);
    return outcomes;
  }
}
