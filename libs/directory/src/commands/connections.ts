import { In } from 'typeorm';
import { timingOf } from '#libs/arbiter';
import type { Connection, Revision } from '#libs/connections';
import { endSessionsOfConnection } from '#libs/sessions';
import type { ByActor, Door } from '../door/door.js';
import { RecomputationEntity } from '../entities.js';
import { fail } from '../failures.js';
import { hasRecords } from '../store/records.js';
import { sameJson } from '../store/same-json.js';
import { beginRecomputation, queueRecomputation, RECOMPUTING } from './recompute.js';

function bearingOnAccounts(connection: Connection): unknown[] {
  const { policy, roles, defaultRole, verifiedDomains, scim, primarySince, retired } = connection;
  const rules = { ...policy, sessionHours: 0, silenceHours: 0, requiredFields: [] };
  return [
    rules,
    timingOf(connection),
    roles,
    defaultRole,
    verifiedDomains,
    scim.attributes,
    primarySince,
    retired,
  ];
}

export const changesAccounts = ({ before, after }: Revision): boolean =>
  !sameJson(bearingOnAccounts(before), bearingOnAccounts(after));

export const changesIdp = ({ before, after }: Revision): boolean =>
  before.idpIdentity !== null && before.idpIdentity !== after.idpIdentity;

export const changesIdentity = (revision: Revision): boolean =>
  changesIdp(revision) || !sameJson(revision.before.policy.anchor, revision.after.policy.anchor);

/** Keeps the directory in step with connections that this transaction has just saved. */
export async function followConnections(
  { revisions, actor }: ByActor & { revisions: Revision[] },
  door: Door,
): Promise<void> {
  const { tx, organizationId } = door;
  door.enter('exclusive');
  for (const revision of revisions) {
    const { before, after } = revision;
    if (changesIdentity(revision) && (await hasRecords(tx, after))) {
      throw fail(
        'anchor_in_use',
        `This connection has records, which a new anchor, pin or IdP would no longer match. Migrate them with POST /api/v1/connections/${after.id}/anchor-migrations.`,
      );
    }
    if (after.retired && !before.retired) endSessionsOfConnection(tx, organizationId, after.id);
    if (!changesAccounts(revision)) continue;
    await tx.manager.update(
      RecomputationEntity,
      { organizationId, connectionId: after.id, status: 'running', cause: In(RECOMPUTING) },
      { status: 'superseded' },
    );
    const done = await beginRecomputation(door, await queueRecomputation(door, after, 'policy', actor));
    if (done && after.pastPolicies.length)
      await door.services.writer.forgetPastPolicies(tx, after.id, after.revision - 1);
  }
}
