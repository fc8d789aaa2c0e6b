import { Injectable } from '@nestjs/common';
import type { Actor } from '#libs/api';
import { migrate, settle, shownAnchor, unmoved, yieldKeys, type Migrated, type Person } from '#libs/arbiter';
import { ConnectionWriter, type Connection } from '#libs/connections';
import { Database, type Transaction } from '#libs/database';
import { emit } from '#libs/events';
import { fail as failRequest, found } from '#libs/failures';
import { fail } from '../failures.js';
import { changesIdp } from '../policy/connection-changes.js';
import { restate } from '../policy/restate.js';
import { count, exampleOf, newTally } from '../reports/tally.js';
import { closeReview } from '../reviews/review-rows.js';
import type { ScimDocument } from '../scim/contract.js';
import { BATCH, BATCH_SIZE, BEFORE_FIRST_ID, scanRecords } from '../store/records.js';
import { Units, type Unit } from '../store/unit.js';
import { AnchorMapping } from './anchor-mapping.js';
import { KeyClaims } from './key-claims.js';
import type { MigrationInput, MigrationReport } from './migration-schemas.js';

interface Route {
  from: Connection;
  /** The same connection under its new settings, or another one. */
  to: Connection;
  mapping: AnchorMapping;
  keepUnmapped: boolean;
  now: Date;
}

/** Changes every anchor of a connection in one transaction. Its sign-ins and SCIM writes wait meanwhile. */
@Injectable()
export class Migrations {
  constructor(
    private readonly database: Database,
    private readonly units: Units,
    private readonly writer: ConnectionWriter,
  ) {}

  dryRun(from: Connection, to: Connection): Promise<MigrationReport> {
    return this.database.transaction((tx) =>
      this.plan(tx, this.route(from, to, { keepUnmapped: false }), new KeyClaims(tx)),
    );
  }

  async run(id: string, input: MigrationInput, actor: Actor): Promise<MigrationReport> {
    const { toConnectionId, mapping, mappingCsv, keepUnmapped, dryRun, ...patch } = input;
    if (toConnectionId && (toConnectionId === id || Object.keys(patch).length)) {
      throw failRequest(
        'invalid_request',
        'toConnectionId names another connection, and goes without a change of settings.',
      );
    }
    const resolved = await this.writer.resolve(patch);
    return this.database.transaction(async (tx) => {
      tx.allowSeconds(600);
      const read = async (which: string): Promise<Connection> =>
        dryRun
          ? found(await this.units.connections.find(tx, which), 'connection')
          : this.writer.lock(tx, which);
      const from = await read(id);
      const to = toConnectionId ? await read(toConnectionId) : this.writer.draft(from, resolved);
      found(to.organizationId === from.organizationId || undefined, 'connection in this organization');

      const [route, claims] = [this.route(from, to, input), new KeyClaims(tx)];
      const report = await this.plan(tx, route, claims);
      if (dryRun) return report;
      if (report.blocked) throw fail('migration_blocked', undefined, { report });

      const saved = toConnectionId
        ? to
        : await this.writer.update(tx, id, resolved, { actor, migration: true });
      await this.apply(
        this.units.begin(tx, actor).assume(from).assume(saved),
        { ...route, to: saved },
        await claims.lost(),
      );
      const data = {
        action: 'migrate',
        input: { toConnectionId, anchor: saved.policy.anchor },
        records: report.records,
      };
      emit(tx, [
        { type: 'admin.action', actor, organizationId: from.organizationId, connectionId: id, data },
      ]);
      return { ...report, applied: true };
    });
  }

  private route(
    from: Connection,
    to: Connection,
    input: Pick<MigrationInput, 'mapping' | 'mappingCsv' | 'keepUnmapped'>,
  ): Route {
    const mapping = new AnchorMapping(input, this.units.context(from));
    return { from, to, mapping, keepUnmapped: input.keepUnmapped, now: new Date() };
  }

  /** Nothing, for the pointers that stay behind on a connection that everyone leaves. */
  private migrateOne(
    person: Person,
    document: ScimDocument | null,
    { from, to, mapping, now }: Route,
  ): Migrated | undefined {
    const moving = from.id !== to.id;
    if (person.connectionId !== from.id) return unmoved(person);
    if (person.mergedInto && (moving || !person.anchors.length)) return undefined;
    const { view } = this.units;
    return migrate(
      moving ? person : restate(person, document, to, view),
      person.scim && document ? view.read(document, to) : undefined,
      {
        from: from.policy,
        to: this.units.context(to, [], now),
        newIdp: moving || changesIdp(from, to),
        mapped: (anchor) => mapping.valueFor(anchor),
      },
    );
  }

  private async plan(tx: Transaction, route: Route, claims: KeyClaims): Promise<MigrationReport> {
    const { from, to, now } = route;
    const lists: Omit<MigrationReport, 'applied' | 'blocked' | 'collisions'> = {
      records: 0,
      migrated: newTally(),
      unmapped: newTally(),
      sidesDisagree: newTally(),
      inReview: newTally(),
      unmappedLeavers: newTally(),
      unusedMappings: newTally(),
    };
    const problems = {
      unmapped: lists.unmapped,
      sides_disagree: lists.sidesDisagree,
      in_review: lists.inReview,
    };
    for (const connection of from.id === to.id ? [from] : [from, to]) {
      for await (const records of scanRecords(tx, connection.id)) {
        const batch: Migrated[] = [];
        for (const { person, document } of records) {
          const migrated = this.migrateOne(settle(person, connection, now), document, route);
          if (!migrated) continue;
          batch.push(migrated);
          if (connection !== from) continue;
          lists.records++;
          if (migrated.problem)
            count(person.deletedAt ? lists.unmappedLeavers : problems[migrated.problem], exampleOf(person));
          else
            count(lists.migrated, { ...exampleOf(person), to: shownAnchor(migrated.person)?.value || null });
        }
        claims.add(batch);
      }
    }
    for (const value of route.mapping.unused()) count(lists.unusedMappings, value);
    const collisions = await claims.collisions();
    const unplaced = route.keepUnmapped ? 0 : lists.unmapped.count + lists.sidesDisagree.count;
    return {
      ...lists,
      collisions,
      applied: false,
      blocked: collisions.count + lists.inReview.count + unplaced > 0,
    };
  }

  private async apply(unit: Unit, route: Route, lost: Map<string, Set<string>>): Promise<void> {
    const { from, to } = route;
    // These speak of anchors that are about to mean something else. The next attempt opens them again.
    const reviews = await unit.tx.query<{ id: string }>(
      "select id from reviews where connection_id = $1 and resolution is null and type <> 'email_change'",
      [from.id],
    );
    for (const { id } of reviews) await closeReview(unit, id, 'obsolete');

    for (const connectionId of new Set([to.id, from.id])) {
      for (let cursor: string | undefined = BEFORE_FIRST_ID; cursor; unit.forget()) {
        const people = await unit.lock(BATCH, [connectionId, cursor, BATCH_SIZE]);
        const saves = people.flatMap((person) => {
          const migrated = this.migrateOne(person, unit.record(person.id).document, route);
          return migrated
            ? [
                yieldKeys(migrated.person, lost.get(person.id) ?? new Set()),
                ...(migrated.left ? [migrated.left] : []),
              ]
            : [];
        });
        await unit.save(saves, { seizeKeys: true });
        cursor = people.at(-1)?.id;
      }
    }
  }
}
