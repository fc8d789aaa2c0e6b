import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { Actor } from '#libs/api';
import { deleted } from '#libs/arbiter';
import { ConnectionHooks, ConnectionWriter, type Connection } from '#libs/connections';
import type { Queryable, Transaction } from '#libs/database';
import { fail } from '../failures.js';
import { BATCH, BATCH_SIZE, BEFORE_FIRST_ID } from '../store/records.js';
import { sameJson } from '../store/same-json.js';
import { Units } from '../store/unit.js';
import { Recomputations } from './recomputations.js';

const bearingOnAccounts = ({ policy, roles, defaultRole, verifiedDomains, scim }: Connection): unknown[] => [
  { ...policy, sessionHours: 0, requiredFields: [] },
  roles,
  defaultRole,
  verifiedDomains,
  scim.attributes,
];

export const changesIdp = (before: Connection, after: Connection): boolean =>
  before.idpIdentity !== null && before.idpIdentity !== after.idpIdentity;

export const changesIdentity = (before: Connection, after: Connection): boolean =>
  changesIdp(before, after) || !sameJson(before.policy.anchor, after.policy.anchor);

export async function hasRecords(db: Queryable, connectionId: string): Promise<boolean> {
  return (await db.query('select from people where connection_id = $1 limit 1', [connectionId])).length > 0;
}

/** Keeps the directory in step with its connections, inside the transaction that changes one. */
@Injectable()
export class ConnectionChanges implements OnModuleInit {
  constructor(
    private readonly hooks: ConnectionHooks,
    private readonly writer: ConnectionWriter,
    private readonly units: Units,
    private readonly recomputations: Recomputations,
  ) {}

  onModuleInit(): void {
    this.hooks.changed.push((tx, before, after, { actor, migration }) =>
      this.changed(tx, before, after, actor, migration),
    );
    this.hooks.deleting.push((tx, connection, actor) => this.deleting(tx, connection, actor));
  }

  private async changed(
    tx: Transaction,
    before: Connection,
    after: Connection,
    actor: Actor,
    migration: boolean,
  ): Promise<void> {
    // A migration saves every record itself.
    if (migration) return;
    if (changesIdentity(before, after) && (await hasRecords(tx, after.id))) {
      throw fail(
        'anchor_in_use',
        `This connection has records, which a new anchor, pin or IdP would no longer match. Migrate them with POST /api/v1/connections/${after.id}/anchor-migrations.`,
      );
    }
    if (sameJson(bearingOnAccounts(before), bearingOnAccounts(after))) return;
    const unit = this.units.begin(tx, actor).assume(after);
    tx.send("update jobs set status = 'superseded' where connection_id = $1 and status = 'running'", [
      after.id,
    ]);
    // The first batch runs here, so that a small connection has changed when the reply leaves.
    const done = await this.recomputations.advance(
      unit,
      after,
      await this.recomputations.queue(unit, after, 'policy'),
    );
    if (done && after.pastPolicies.length)
      await this.writer.forgetPastPolicies(tx, after.id, after.revision - 1);
  }

  /** The application hears of each account's end, and its sessions end, before the rows go. */
  private async deleting(tx: Transaction, connection: Connection, actor: Actor): Promise<void> {
    const unit = this.units.begin(tx, actor).assume(connection);
    for (let cursor: string | undefined = BEFORE_FIRST_ID; cursor; unit.forget()) {
      const people = await unit.lock(BATCH, [connection.id, cursor, BATCH_SIZE]);
      await unit.save(
        people.map((person) => deleted(person, unit.now)),
        { inGroupWrite: true },
      );
      cursor = people.at(-1)?.id;
    }
    tx.send('delete from anchors where connection_id = $1', [connection.id]);
    tx.send('delete from people where connection_id = $1', [connection.id]);
  }
}
