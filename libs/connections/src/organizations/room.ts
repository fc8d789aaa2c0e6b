import type { Transaction } from '#libs/database';
import { refuse } from '../failures.js';

/** Portal admins add these, and a change to the organization locks and reads them all. */
const MOST = 500;

/** Call it under the organization's lock. */
export async function checkRoom(
  tx: Transaction,
  table: 'connections' | 'domains',
  organizationId: string,
): Promise<void> {
  const beyond = await tx.query(
    `select 1 from ${table} where organization_id = $1 offset ${MOST - 1} limit 1`,
    [organizationId],
  );
  if (beyond.length) throw refuse('organization_full', `An organization may have ${MOST} ${table}.`);
}
