import { Busy, lockKey, prepared, type Transaction } from '#libs/database';

/*
 * An anchor migration and the removal of a connection run in many short transactions, and must look like one. So the
 * commands that could see them half done wait at the gate. A cut never waits.
 */

/** What the organization is in the middle of. A migration that is being planned has no job yet. */
export interface LongWork {
  cause: 'migration' | 'removal';
  connectionId?: string;
}

const gateLock = (organizationId: string): string => `gate:${organizationId}`;

const LONG_WORK = prepared(`
  select cause, connection_id as "connectionId" from jobs
  where organization_id = $1 and status = 'running' and cause in ('migration', 'removal')
  union all select 'migration', null where not pg_try_advisory_xact_lock_shared($2)`);

/** Ask under the organization's lock. No long work then starts until the transaction ends. */
export const longWorkOf = (tx: Transaction, organizationId: string): Promise<LongWork[]> =>
  tx.query<LongWork>(LONG_WORK, [organizationId, lockKey(gateLock(organizationId))]);

/** Waits for the commands under way, and keeps all but cuts out until the transaction ends. */
export async function closeGate(
  _command: object,
  { tx, organizationId }: { tx: Transaction; organizationId: string },
): Promise<void> {
  tx.lock([gateLock(organizationId)]);
  if ((await longWorkOf(tx, organizationId)).length) throw new Busy();
}
