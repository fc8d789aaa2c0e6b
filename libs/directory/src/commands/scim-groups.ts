import type { Actor } from '#libs/api';
import { fold } from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import { changesBetween, emit, type Changes, type EventType } from '#libs/events';
import type { Door } from '../door/door.js';
import { groupLock, readGroups } from '../door/load.js';
import { BATCH_SIZE } from '../store/records.js';
import {
  checkName,
  heirOf,
  nest,
  noteShadowedNames,
  restand,
  standingsLock,
  type Nesting,
} from './group-standing.js';
import { planMembers, type MemberPlan } from './member-plan.js';
import { noteOutdated } from './outdated-members.js';
import { isLarge, overrulePending, storePending, takePending } from './pending-members.js';
import { queueRecomputation, recompute } from './recompute.js';
import { noSuchGroup, setMembers, type MemberCounts } from './scim-members.js';
import type {
  FromScim,
  MemberChange,
  ScimGroup,
  ScimGroupAttributes,
  ScimGroupOutcome,
} from './scim-resources.js';
import { addressedBy } from './scim-users.js';

/** The members of a larger group get their events from a job. Their roles are right at once all the same. */
const MEMBERS_AT_ONCE = 1000;

const SAVE = `
  insert into groups (id, organization_id, connection_id, version, display_name, display_name_key, external_id, scim_document, created_at, updated_at, standing)
  values ($1, $2, $3, $4, $5, $6, $7, '{}', $8, $8, $9)
  on conflict (id) do update set version = groups.version + 1, display_name = $5, display_name_key = $6, external_id = $7, updated_at = $8`;
const MEMBERS =
  'select (select scim_id from links where id = link_id) as id from group_members where group_id = $1 limit $2';
const PEOPLE_IN =
  'select distinct (select person_id from links where id = link_id) as id from group_members where group_id = any($1) limit $2';
const RAISE_PARENTS_VERSIONS = `
  update groups set version = version + 1, updated_at = $2 where id in (select group_id from nested_groups where child_id = $1)`;

type Published = Pick<ScimGroup, 'id' | 'displayName' | 'externalId'>;
const published = ({ id, displayName, externalId }: Published): object => ({
  id,
  name: displayName,
  externalId,
});

export function reportGroup(
  { tx, organizationId }: Door,
  { connection, actor }: { connection: Connection; actor: Actor },
  type: EventType,
  group: Published,
  changes: Changes = {},
): void {
  emit(tx, [
    { type, actor, organizationId, connectionId: connection.id, data: { group: published(group), changes } },
  ]);
}

const membersOf = async ({ tx }: Door, { id }: ScimGroup, limit?: number): Promise<string[]> =>
  (await tx.query<{ id: string }>(MEMBERS, [id, limit])).map((member) => member.id);

/** Takes the group for this command alone. Returns the connection as it now is, and the group if there is one. */
async function lockGroup(
  door: Door,
  { connection }: FromScim,
  id: string,
): Promise<[Connection, (ScimGroup & { pending: boolean }) | undefined]> {
  door.enter();
  door.tx.lock([standingsLock(connection)]);
  door.tx.lock([groupLock(id)]);
  const [now, [group]] = await Promise.all([
    door.runOne((batch) => batch.connectionOf(connection.id), [connection]),
    readGroups(door.tx, door.organizationId, [id]),
  ]);
  return [now, group?.connectionId === connection.id ? group : undefined];
}

function saveGroup(
  { tx, organizationId }: Door,
  connection: Connection,
  { id, version, displayName, externalId, updatedAt, standing }: ScimGroup,
): void {
  tx.send(SAVE, [
    id,
    organizationId,
    connection.id,
    version,
    displayName,
    fold(displayName),
    externalId,
    updatedAt,
    JSON.stringify(standing),
  ]);
}

/** A batch at a time. The group's version is the caller's to raise. */
async function applyPlan(
  door: Door,
  command: FromScim,
  group: ScimGroup,
  plan: Pick<MemberPlan, 'add' | 'remove'>,
  deleting = false,
): Promise<MemberCounts> {
  const [total, unknown] = [{ added: 0, removed: 0 }, new Set<string>()];
  const ids = [...plan.add, ...plan.remove].sort();
  for (let start = 0; start < ids.length; start += BATCH_SIZE) {
    const some = ids.slice(start, start + BATCH_SIZE);
    const add = new Set(some.filter((id) => plan.add.has(id)));
    const { added, removed, skipped } = await door.runOne(
      (batch) => {
        batch.groupVersions.set(group.id, 0);
        const addressed = addressedBy(some, command.connection, batch);
        return setMembers(command, group, add, addressed, batch, deleting ? group.id : undefined);
      },
      [command.connection],
    );
    [total.added, total.removed] = [total.added + added, total.removed + removed];
    for (const id of skipped) unknown.add(id);
  }
  return { ...total, skipped: [...plan.add].filter((id) => unknown.has(id)) };
}

/** With `inSteps`, the caller finishes an outcome that is `pending`. */
interface InSteps {
  inSteps?: boolean;
}

async function applyOrStore(
  door: Door,
  command: FromScim & InSteps,
  group: ScimGroup,
  plan: MemberPlan,
): Promise<MemberCounts & { pending?: true }> {
  if (!command.inSteps || command.connection.retired || !isLarge(plan))
    return applyPlan(door, command, group, plan);
  storePending(door, command, group.id, plan);
  return { added: 0, removed: 0, skipped: [], pending: true };
}

/** A group's new name, or its end, changes its members' accounts and what SCIM sees of them. Returns true if they are left `outdated`. */
async function passOnToMembers(
  door: Door,
  command: FromScim,
  group: ScimGroup,
  deleting: boolean,
): Promise<boolean> {
  const members = new Set(await membersOf(door, group, MEMBERS_AT_ONCE + 1));
  const plan = deleting
    ? { add: new Set<string>(), remove: members }
    : { add: members, remove: new Set<string>() };
  if (members.size <= MEMBERS_AT_ONCE) {
    await applyPlan(door, command, group, plan, deleting);
    return false;
  }
  noteOutdated(door, group.id);
  if (deleting) door.tx.send('delete from group_members where group_id = $1', [group.id]);
  await queueRecomputation(door, command.connection, 'group', command.actor);
  return true;
}

/** Brings the accounts of these groups' people into line with the groups' new standing. */
async function passOnStanding(door: Door, command: FromScim, groupIds: string[]): Promise<void> {
  if (!groupIds.length) return;
  const people = await door.tx.query<{ id: string }>(PEOPLE_IN, [groupIds, MEMBERS_AT_ONCE + 1]);
  if (people.length > MEMBERS_AT_ONCE)
    return void (await queueRecomputation(door, command.connection, 'group', command.actor));
  const ids = people.map(({ id }) => id).sort();
  for (let start = 0; start < ids.length; start += BATCH_SIZE) {
    const userIds = ids.slice(start, start + BATCH_SIZE);
    await door.runOne((batch) => recompute({ userIds, actor: command.actor }, batch), [command.connection]);
  }
}

const NO_NESTING: Nesting = { named: [], added: [], removed: [] };

/** Groups in groups are stored whatever the policy, so that `follow` needs no second push. Only then do they count. */
function withNesting(counts: MemberCounts, nesting: Nesting, { policy }: Connection): MemberCounts {
  if (policy.nestedGroups !== 'follow') return counts;
  const named = new Set(nesting.named);
  return {
    ...counts,
    added: counts.added + nesting.added.length,
    removed: counts.removed + nesting.removed.length,
    skipped: counts.skipped.filter((id) => !named.has(id)),
  };
}

export async function createGroup(
  command: FromScim & InSteps & ScimGroupAttributes & { memberIds: string[] },
  door: Door,
): Promise<ScimGroupOutcome> {
  const [{ displayName, externalId }, { now, newId }] = [command, door.tools];
  const group: ScimGroup = {
    id: newId(),
    displayName,
    externalId,
    standing: {},
    version: 1,
    createdAt: now,
    updatedAt: now,
  };
  const [connection] = await lockGroup(door, command, group.id);
  if (await checkName(door, connection, group)) group.standing = { shadowed: true };
  const plan = planMembers([{ op: 'add', ids: command.memberIds }]);
  let [nesting, restood] = [NO_NESTING, [] as string[]];
  if (!connection.retired) {
    saveGroup(door, connection, group);
    reportGroup(door, command, 'group.created', group);
    if (group.standing.shadowed) await noteShadowedNames(door, connection);
    if (plan.add.size) nesting = await nest(door, connection, group.id, plan);
    if (nesting.added.length) restood = [...(await restand(door, { group, moved: [] })).keys()];
  }
  const counts = await applyOrStore(door, { ...command, connection }, group, plan);
  await passOnStanding(door, command, restood);
  return { group, changes: {}, ...withNesting(counts, nesting, connection) };
}

/**
 * `edit` sees the group under its lock, and may throw, as for If-Match. `members` are applied in order. Standings are
 * saved before any account, so that no role is lost and regained on the way.
 */
export async function updateGroup(
  command: FromScim &
    InSteps & {
      groupId: string;
      edit(current: ScimGroup): ScimGroupAttributes;
      members: MemberChange[];
    },
  door: Door,
): Promise<ScimGroupOutcome> {
  const [connection, current] = await lockGroup(door, command, command.groupId);
  if (!current) throw noSuchGroup();
  const next = {
    ...current,
    ...command.edit(current),
    version: current.version + 1,
    updatedAt: door.tools.now,
  };
  const changes = changesBetween(published(current), published(next));
  const edited = Object.keys(changes).length > 0;
  const renamed = fold(next.displayName) !== fold(current.displayName);
  const shared = edited && (await checkName(door, connection, next));
  if (renamed) next.standing = { ...current.standing, shadowed: shared || undefined };
  const plan = planMembers(command.members);
  let [nesting, restood, outdated] = [NO_NESTING, [] as string[], false];
  if (!connection.retired) {
    if (current.pending) overrulePending(door, current.id, plan);
    nesting = await nest(door, connection, current.id, plan);
    const heirId = renamed ? await heirOf(door, connection, current) : undefined;
    if (edited || nesting.added.length || nesting.removed.length) {
      const standings = await restand(door, { group: next, moved: nesting.removed, heirId });
      next.standing = standings.get(next.id) ?? current.standing;
      restood = [...standings.keys()];
    }
    if (edited) {
      reportGroup(door, command, 'group.updated', next, changes);
      outdated = await passOnToMembers(door, command, next, false);
      saveGroup(door, connection, next);
      if (shared || heirId || current.standing.shadowed) await noteShadowedNames(door, connection);
    }
  }
  if (plan.replace)
    for (const id of await membersOf(door, current)) if (!plan.add.delete(id)) plan.remove.add(id);
  const counts = withNesting(
    await applyOrStore(door, { ...command, connection }, next, plan),
    nesting,
    connection,
  );
  await passOnStanding(door, command, restood);
  const moved = counts.added + counts.removed > 0;
  if (moved && !edited && !connection.retired) saveGroup(door, connection, next);
  return { group: edited || moved ? next : current, changes, outdated, ...counts };
}

/** One batch of the members that are pending. Nothing, if the group has gone. */
export async function continueMembers(
  command: FromScim & { groupId: string },
  door: Door,
): Promise<ScimGroupOutcome | undefined> {
  const [connection, current] = await lockGroup(door, command, command.groupId);
  if (!current) return undefined;
  const counts = await applyPlan(door, command, current, await takePending(door, current.id));
  const moved = counts.added + counts.removed > 0 && !connection.retired;
  const group = moved ? { ...current, version: current.version + 1, updatedAt: door.tools.now } : current;
  if (moved) saveGroup(door, connection, group);
  return { group, changes: {}, ...counts, pending: current.pending };
}

export async function deleteGroup(
  command: FromScim & { groupId: string; check?(current: ScimGroup): void },
  door: Door,
): Promise<{ outdated: boolean }> {
  const [connection, group] = await lockGroup(door, command, command.groupId);
  if (!group) throw noSuchGroup();
  command.check?.(group);
  if (connection.retired) return { outdated: false };
  reportGroup(door, command, 'group.deleted', group);
  const { removed } = await nest(door, connection, group.id, planMembers([{ op: 'replace', ids: [] }]));
  const heirId = await heirOf(door, connection, group);
  const standings = await restand(door, { group, moved: removed, heirId });
  const outdated = await passOnToMembers(door, command, group, true);
  if (connection.policy.nestedGroups === 'follow')
    door.tx.send(RAISE_PARENTS_VERSIONS, [group.id, door.tools.now]);
  door.tx.send('delete from groups where id = $1', [group.id]);
  await passOnStanding(door, command, [...standings.keys()]);
  if (heirId || group.standing.shadowed) await noteShadowedNames(door, connection);
  return { outdated };
}
