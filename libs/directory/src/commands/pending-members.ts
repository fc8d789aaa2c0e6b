import { z } from 'zod';
import { actorSchema } from '#libs/api';
import { defineJob } from '#libs/jobs';
import type { Door } from '../door/door.js';
import { AT_ONCE, BATCH_SIZE } from '../store/records.js';
import type { MemberPlan } from './member-plan.js';
import { takeOverAt } from './progress.js';
import type { FromScim } from './scim-resources.js';

/*
 * One transaction for a large change of members would keep all their rows locked, and a deactivation waiting. So the
 * change is stored whole, and carried out a batch at a time. All of this runs under the group's lock.
 */

export const FINISH_MEMBERS = defineJob(
  'finish-members',
  z.object({ connectionId: z.string(), groupId: z.string(), actor: actorSchema }),
);

const STORE = `
  insert into pending_members select $1, $2, unnest($3::text[]), $4
  on conflict (group_id, scim_id) do update set joining = excluded.joining`;
const OVERRULE = 'delete from pending_members where group_id = $1 and ($2 or scim_id = any($3))';
// Removals first, as they take roles away.
const TAKE = `
  delete from pending_members where group_id = $1 and scim_id = any(array(
    select scim_id from pending_members where group_id = $1 order by joining, scim_id limit ${BATCH_SIZE * 2}))
  returning scim_id as id, joining`;

type Changes = Pick<MemberPlan, 'add' | 'remove'>;

export const isLarge = ({ add, remove }: Changes): boolean => add.size + remove.size > AT_ONCE;

export function storePending(
  { tx, organizationId, services }: Door,
  { connection, actor }: FromScim,
  groupId: string,
  { add, remove }: Changes,
): void {
  tx.send(STORE, [organizationId, groupId, [...add], true]);
  tx.send(STORE, [organizationId, groupId, [...remove], false]);
  const payload = { connectionId: connection.id, groupId, actor };
  services.jobs.add(tx, FINISH_MEMBERS, organizationId, payload, { key: groupId, runAt: takeOverAt() });
}

/** A later change wins over what is still pending of an earlier one. */
export function overrulePending({ tx }: Door, groupId: string, { replace, add, remove }: MemberPlan): void {
  tx.send(OVERRULE, [groupId, replace, replace ? [] : [...add, ...remove]]);
}

export async function takePending({ tx }: Door, groupId: string): Promise<Changes> {
  const taken: Changes = { add: new Set(), remove: new Set() };
  for (const { id, joining } of await tx.query<{ id: string; joining: boolean }>(TAKE, [groupId]))
    taken[joining ? 'add' : 'remove'].add(id);
  return taken;
}
