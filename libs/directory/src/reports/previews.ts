import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { isUnclaimed, settle } from '#libs/arbiter';
import { ConnectionWriter, type Connection, type ConnectionPatch } from '#libs/connections';
import { Database } from '#libs/database';
import { found } from '#libs/failures';
import { accountOf } from '../account.js';
import { migrationReportSchema } from '../migration/migration-schemas.js';
import { Migrations } from '../migration/migrations.js';
import { changesIdentity, hasRecords } from '../policy/connection-changes.js';
import { restate } from '../policy/restate.js';
import { accountChanges } from '../store/change-events.js';
import { changeOf } from '../store/change.js';
import { scanRecords, type StoredRecord } from '../store/records.js';
import { Units } from '../store/unit.js';
import { count, exampleOf, exampleSchema, newTally, tallyOf } from './tally.js';

const changed = tallyOf(
  exampleSchema.extend({ changes: z.record(z.string(), z.object({ from: z.unknown(), to: z.unknown() })) }),
).meta({ id: 'ChangedPeople' });

export const previewSchema = z
  .object({
    records: z.int().describe('Undeleted records, staged ones included.'),
    gainAccess: changed,
    loseAccess: changed,
    roleChanges: changed,
    fieldChanges: changed.describe('Accounts whose profile, groups or pending email would change.'),
    unclaimed: tallyOf(exampleSchema).describe('Accounts that SCIM has not claimed.'),
    migration: migrationReportSchema
      .nullable()
      .describe(
        'Set if PATCH would answer `anchor_in_use`: the dry run of a migration from the values already seen.',
      ),
  })
  .meta({ id: 'Preview' });

export type Preview = z.infer<typeof previewSchema>;

/** A policy change without the save: the same draft, and the same recomputation. */
@Injectable()
export class Previews {
  constructor(
    private readonly database: Database,
    private readonly units: Units,
    private readonly writer: ConnectionWriter,
    private readonly migrations: Migrations,
  ) {}

  async preview(id: string, patch: ConnectionPatch): Promise<Preview> {
    const resolved = await this.writer.resolve(patch);
    const before = found(await this.units.connections.find(this.database, id), 'connection');
    const after = this.writer.draft(before, resolved);
    const now = new Date();
    const migrates = changesIdentity(before, after) && (await hasRecords(this.database, id));
    const preview: Preview = {
      records: 0,
      gainAccess: newTally(),
      loseAccess: newTally(),
      roleChanges: newTally(),
      fieldChanges: newTally(),
      unclaimed: newTally(),
      migration: migrates ? await this.migrations.dryRun(before, after) : null,
    };
    for await (const records of scanRecords(this.database, id)) {
      for (const record of records)
        if (!record.person.deletedAt) this.add(preview, record, before, after, now);
    }
    return preview;
  }

  private add(
    preview: Preview,
    record: StoredRecord,
    before: Connection,
    after: Connection,
    now: Date,
  ): void {
    const { view } = this.units;
    const was = accountOf(settle(record.person, before, now), before);
    const draft = {
      person: restate(settle(record.person, after, now), record.document, after, view),
      connection: after,
    };
    const { person, account } = changeOf(draft, record, view, now).after;
    const example = { ...exampleOf(person), changes: accountChanges(was, account) };
    const { status, holds, role, ...fields } = example.changes;

    preview.records++;
    if (status?.to === 'active') count(preview.gainAccess, example);
    if (status?.from === 'active') count(preview.loseAccess, example);
    if (was.status === 'staged') return;
    if (role) count(preview.roleChanges, example);
    if (Object.keys(fields).length) count(preview.fieldChanges, example);
    if (isUnclaimed(person)) count(preview.unclaimed, example);
  }
}
