import type { Actor } from '#libs/api';
import type { Transaction } from '#libs/database';
import { DomainEntity, reviseDomain } from './domain.js';

export const onlyOne = (connections: { id: string }[]): string | null =>
  connections.length === 1 ? (connections[0]?.id ?? null) : null;

/**
 * Points each domain that has no connection, or is losing it, at the organization's only one. The choice is
 * stored, so that adding a second connection later stops neither routing nor enforcement.
 */
export async function rebindDomains(
  tx: Transaction,
  organizationId: string,
  actor: Actor,
  leavingId?: string,
): Promise<void> {
  const connections = await tx.query<{ id: string }>(
    'select id from connections where organization_id = $1',
    [organizationId],
  );
  const connectionId = onlyOne(connections.filter(({ id }) => id !== leavingId));
  for (const domain of await tx.manager.findBy(DomainEntity, { organizationId })) {
    if (domain.connectionId && domain.connectionId !== leavingId) continue;
    await reviseDomain(tx, domain, { ...domain, connectionId }, actor);
  }
}
