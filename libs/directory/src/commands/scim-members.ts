import { aliasKey, joinGroup, leaveGroup, withLink, type Linked, type Person } from '#libs/arbiter';
import { isId } from '#libs/database';
import { Failure } from '#libs/failures';
import { failScim } from '#libs/scim-schema';
import type { Batch } from '../door/batch.js';
import type { Loaded } from '../door/load.js';
import { on } from '../door/needs.js';
import { planMembers } from './member-plan.js';
import type { FromScim, MemberChange, ScimGroup, ScimGroupOutcome } from './scim-resources.js';
import { addressedBy } from './scim-users.js';

export type MemberCounts = Pick<ScimGroupOutcome, 'added' | 'removed' | 'skipped'>;

export const noSuchGroup = (): Error => failScim('notFound', 'This connection has no such group.');

/** A change of members that only `updateGroup` can make: it names a group, or must overrule pending members. */
export class NeedsWholeGroup extends Failure {
  constructor() {
    super('conflict', 'needs_whole_group', 'The change needs the whole group.');
  }
}

/** Touches only the `addressed`, who join or else leave. Adding one who is there gives them the group's present name. */
export function setMembers(
  { connection, actor }: FromScim,
  { id, displayName: name, externalId, standing }: ScimGroup,
  add: Set<string>,
  addressed: Map<string, Linked>,
  batch: Batch,
  deletedGroupId?: string,
): MemberCounts {
  const counts = { added: 0, removed: 0, skipped: [...add].filter((scimId) => !addressed.has(scimId)) };
  const people = new Map<string, Person>();
  for (const [scimId, { person: loaded, link }] of addressed) {
    const joining = add.has(scimId);
    const membership = link.memberships.find((group) => group.id === id);
    if (joining !== Boolean(membership)) counts[joining ? 'added' : 'removed']++;
    else if (!membership || (membership.name === name && membership.externalId === externalId)) continue;
    const changed = joining ? joinGroup(link, { id, name, externalId, ...standing }) : leaveGroup(link, id);
    people.set(loaded.id, withLink(people.get(loaded.id) ?? loaded, changed).person);
  }
  if (!batch.connectionOf(connection.id).retired)
    batch.commit([...people.values()], actor, { deletedGroupId });
  return counts;
}

/** Adds and removes a few members. Many of these can run side by side on one group. */
export function changeMembers(
  command: FromScim & { groupId: string; members: MemberChange[] },
  batch: Batch,
): ScimGroupOutcome {
  const { connection, groupId } = command;
  const plan = planMembers(command.members);
  const scimIds = [...plan.add, ...plan.remove];
  batch.need({
    groups: [groupId],
    scimIds: scimIds.map((id) => on(connection, id)),
    aliases: scimIds.map(aliasKey),
  });
  const groupWith = (wanted: string): Loaded['groups'][number] | undefined =>
    batch.loaded.groups.find(({ id, connectionId }) => id === wanted && connectionId === connection.id);
  const group = groupWith(groupId);
  if (!group) throw noSuchGroup();
  const addressed = addressedBy(scimIds, connection, batch);
  const others = scimIds.filter((id) => !addressed.has(id) && isId(id));
  batch.need({ groups: others });
  if (group.pending || others.some(groupWith)) throw new NeedsWholeGroup();
  const counts = setMembers(command, group, plan.add, addressed, batch);
  const raise = (batch.groupVersions.get(groupId) ?? 0) + Number(counts.added + counts.removed > 0);
  if (raise) batch.groupVersions.set(groupId, raise);
  const updatedAt = raise ? batch.now : group.updatedAt;
  return { group: { ...group, version: group.version + raise, updatedAt }, changes: {}, ...counts };
}
