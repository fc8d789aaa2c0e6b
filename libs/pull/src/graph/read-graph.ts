import { z } from 'zod';
import { paced } from '#libs/pace';
import { unreadable } from '../failures.js';
import type { Listing, Reading } from '../listing.js';
import { DeltaExpired, type GraphApi } from './graph-api.js';
import { groupChangeSchema, Mirror, USER_PROPERTIES, userChangeSchema } from './mirror.js';

const SELECT = { users: `id,${USER_PROPERTIES.join(',')}`, groups: 'id,displayName,members' };

async function follow<Change>(
  api: GraphApi,
  mirror: Mirror,
  { sample, progress }: Reading,
  kind: 'users' | 'groups',
  schema: z.ZodType<Change>,
  apply: (change: Change) => void,
): Promise<void> {
  const start = mirror.links[kind] ?? `${api.root}/${kind}/delta?$select=${SELECT[kind]}`;
  for await (const { items, deltaLink, last } of api.pages(start, schema)) {
    items.forEach(apply);
    await progress(mirror.users.size);
    if (sample && items.length) return;
    if (!last) continue;
    if (!deltaLink) throw unreadable('Microsoft Graph broke off its listing. The next pull tries again.');
    mirror.links[kind] = deltaLink;
  }
}

async function update(api: GraphApi, mirror: Mirror, withGroups: boolean, reading: Reading): Promise<void> {
  const incremental = mirror.links.users !== undefined;
  await follow(api, mirror, reading, 'users', userChangeSchema, (change) => {
    const whole = 'accountEnabled' in change && 'userPrincipalName' in change;
    // Someone who is restored may come back with only what changed.
    if (incremental && !whole && !change['@removed'] && !mirror.users.has(change.id))
      throw new DeltaExpired();
    mirror.applyUser(change);
  });
  if (withGroups)
    await follow(api, mirror, reading, 'groups', groupChangeSchema, (change) => mirror.applyGroup(change));
}

/** Returns whether Graph showed anyone's `accountEnabled`. */
async function listUsers(mirror: Mirror, listing: Listing): Promise<boolean> {
  let showsState = false;
  await paced(mirror.users.keys(), (id) => {
    const user = mirror.user(id);
    showsState ||= user.accountEnabled !== null;
    listing.addPerson(id, user.accountEnabled !== false, {
      ...user,
      userName: user.userPrincipalName,
      email: user.mail,
      familyName: user.surname,
      title: user.jobTitle,
      company: user.companyName,
      employeeNumber: user.employeeId,
      workPhone: user.businessPhones,
      locale: user.preferredLanguage,
    });
  });
  return showsState;
}

async function readAssignments(
  api: GraphApi,
  servicePrincipalId: string,
  reading: Reading,
): Promise<Set<string>> {
  const assigned = new Set<string>();
  const start = `${api.root}/servicePrincipals/${servicePrincipalId}/appRoleAssignedTo`;
  for await (const { items } of api.pages(start, z.object({ principalId: z.string().max(256) }))) {
    for (const { principalId } of items) assigned.add(principalId);
    reading.listing.checkRoomFor(assigned.size);
    await reading.progress(reading.listing.size);
    if (reading.sample) break;
  }
  return assigned;
}

/** Brings the mirror up to date, or builds one, and lists it. Returns the mirror to keep. */
export async function readGraph(
  api: GraphApi,
  { servicePrincipalId, withGroups }: { servicePrincipalId: string | null; withGroups: boolean },
  kept: Mirror | undefined,
  reading: Reading,
): Promise<Mirror> {
  const { listing } = reading;
  let mirror = kept ?? new Mirror();
  try {
    await update(api, mirror, withGroups, reading).catch((error: unknown) => {
      if (!(error instanceof DeltaExpired)) throw error;
      return update(api, (mirror = new Mirror()), withGroups, reading);
    });
  } catch (error) {
    // Whoever it has called disabled so far is cut all the same.
    await listUsers(mirror, listing);
    throw error instanceof DeltaExpired
      ? unreadable('Microsoft Graph keeps restarting its listing. The next pull tries again.')
      : error;
  }
  if (!(await listUsers(mirror, listing)) && listing.size) {
    throw unreadable(
      'Microsoft Graph does not show who is disabled. Give the application User.Read.All: User.ReadBasic.All is not enough.',
    );
  }
  await paced(mirror.groups, ([id, { name, members, deleted }]) => {
    if (!deleted) listing.addGroup({ id, name, aliases: [], members: [...members] });
  });
  if (servicePrincipalId) listing.assigned = await readAssignments(api, servicePrincipalId, reading);
  return mirror;
}
