import { z } from 'zod';
import { defineJob } from '#libs/jobs';
import type { Door } from '../door/door.js';
import { BATCH_SIZE } from '../store/records.js';

/*
 * A group's new name, or its end, shows in every member's SCIM resource, whose version must therefore rise. One
 * transaction for that would keep a member's deactivation waiting. So they are noted, and raised a batch at a time.
 */

export const RAISE_VERSIONS = defineJob('raise-member-versions', z.object({ groupId: z.string() }));

const NOTE = `
  insert into outdated_members select $1, $2, gen_random_uuid(), array_agg(link_id)
  from (select link_id, (row_number() over () - 1) / ${BATCH_SIZE} as batch from group_members where group_id = $2) m
  group by batch`;
const TAKE = `
  delete from outdated_members where group_id = $2 and id = (
    select id from outdated_members where organization_id = $1 and group_id = $2 limit 1 for update)
  returning link_ids as ids`;
// In the door's order. By `writes`, a command that has waited for one of them learns that it must read the links again.
const TOUCH_PEOPLE = `
  update people set writes = writes + 1 where id = any(array(
    select id from people where id = any(array(select person_id from links where id = any($1))) order by id for no key update))`;
const RAISE = 'update links set version = version + 1, updated_at = $2 where id = any($1)';

export function noteOutdated({ tx, organizationId, services }: Door, groupId: string): void {
  tx.send(NOTE, [organizationId, groupId]);
  services.jobs.add(tx, RAISE_VERSIONS, organizationId, { groupId }, { key: groupId });
}

/** One batch. Returns true while there may be more. */
export async function raiseVersions({ groupId }: { groupId: string }, door: Door): Promise<boolean> {
  const { tx, organizationId, tools } = door;
  door.enter();
  await door.passGate();
  const [taken] = await tx.query<{ ids: string[] }>(TAKE, [organizationId, groupId]);
  if (!taken) return false;
  tx.send(TOUCH_PEOPLE, [taken.ids]);
  tx.send(RAISE, [taken.ids, tools.now]);
  return true;
}
