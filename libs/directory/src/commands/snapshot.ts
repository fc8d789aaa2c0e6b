import {
  aliasKey,
  fold,
  lookupKeys,
  type SnapshotEffect,
  type SnapshotFacts,
  type SnapshotWrite,
} from '#libs/arbiter';
import type { JsonObject } from '#libs/scim-schema';
import type { Batch } from '../door/batch.js';
import type { Door } from '../door/door.js';
import { on } from '../door/needs.js';
import { groupIdsOf } from '../scim-search/ids.js';
import { checkName, standingsLock } from './group-standing.js';
import { createGroup, deleteGroup, updateGroup } from './scim-groups.js';
import type { FromScim, ScimGroupAttributes, ScimGroupOutcome } from './scim-resources.js';
import { addressedBy } from './scim-users.js';
import { namesOf } from './sign-in.js';
import { bySource, keepCut } from './source-cuts.js';
import { readOnce } from './statements.js';

export interface SnapshotUser {
  scimId: string;
  document: JsonObject;
  active: boolean;
  facts: SnapshotFacts & { anchor?: string };
}

export type SnapshotUserOutcome =
  | { effect: SnapshotEffect | 'unchanged'; stillHeld: boolean }
  | { effect: 'refused'; code: string; detail: string };

interface FromSnapshot extends FromScim {
  keepExisting: boolean;
}

export function snapshotUser(
  command: FromSnapshot & { user: SnapshotUser },
  batch: Batch,
): SnapshotUserOutcome {
  const { user, actor, keepExisting } = command;
  const { scimId, document, active, facts } = user;
  const connection = batch.connectionOf(command.connection.id);
  const statement = readOnce(document, connection);
  const anchor = facts.provisioned && !facts.deleted ? statement.anchor : (facts.anchor ?? statement.anchor);
  const write: SnapshotWrite = { ...statement, ...facts, anchor, scimId, active, keepExisting };

  const names = namesOf(anchor, { scim: write.pin }, write.fields.email, batch.context(connection.id, []));
  batch.need({
    ...names,
    keys: [...(names.keys ?? []), ...lookupKeys(undefined, { signIn: facts.signInPin })],
    appIds: [facts.appId],
    scimIds: [on(connection, scimId)],
    aliases: [aliasKey(scimId)],
    userNames: [on(connection, fold(write.userName))],
    externalIds: [on(connection, write.externalId)],
  });

  const decision = batch.arbiter.decideSnapshot(write, batch.context(connection.id));
  const rewrites =
    !decision.refusal &&
    facts.provisioned &&
    !facts.deleted &&
    !(keepExisting && decision.effect === 'updated');
  const written = rewrites ? { linkId: decision.linkId, document } : undefined;
  const changes = batch.commit(decision.people, actor, { written, ...bySource(connection, 'scim') });
  if (!active || facts.deleted) keepCut(command, decision.people, 'deactivation', batch);
  if (decision.review) batch.reviews.raiseOnce(connection.id, decision.review, actor);
  if (decision.refusal)
    return { effect: 'refused', code: decision.refusal.code, detail: decision.refusal.detail };
  const link = decision.people[0].links.find(({ id }) => id === decision.linkId);
  const stillHeld = active && !facts.deleted && Boolean(link?.holds.includes('scim'));
  return { effect: changes.length ? decision.effect : 'unchanged', stillHeld };
}

/** For a user whom the previous provider has lost since an earlier snapshot. Returns whether there was one. */
export function dropSnapshotUser(command: FromScim & { scimId: string }, batch: Batch): boolean {
  const { connection, scimId, actor } = command;
  const linked = addressedBy([scimId], connection, batch).get(scimId);
  if (!linked) return false;
  const person = batch.arbiter.deleteByScim(linked, scimId, batch.context(connection.id, []));
  const changes = batch.commit([person], actor, bySource(connection, 'scim'));
  keepCut(command, [person], 'deletion', batch);
  return changes.length > 0;
}

export interface SnapshotGroup extends ScimGroupAttributes {
  scimId: string;
  /** SCIM ids. Unset leaves the members as they are. */
  members?: { users: string[]; groups: string[] };
}

export interface SnapshotGroupOutcome {
  effect: 'created' | 'updated' | 'unchanged';
  /** Of what was written. If it is `pending`, the caller must finish it. */
  written?: ScimGroupOutcome;
}

const KEEP_ID = 'update groups set scim_id = $2 where id = $1';
const STORED = `
  select display_name as "displayName", external_id as "externalId",
    array(select (select scim_id from links where id = link_id) from group_members where group_id = g.id
      union all select child_id::text from nested_groups where group_id = g.id) as members
  from groups g where id = $1`;

async function wouldChange({ tx }: Door, id: string, group: SnapshotGroup, ids?: string[]): Promise<boolean> {
  const [stored] = await tx.query<ScimGroupAttributes & { members: string[] }>(STORED, [id]);
  const wanted = new Set(ids ?? stored?.members);
  const sameMembers =
    stored?.members.length === wanted.size && stored.members.every((each) => wanted.has(each));
  return !sameMembers || stored.displayName !== group.displayName || stored.externalId !== group.externalId;
}

/** Creates or replaces a group under the id that the IdP remembers. */
export async function snapshotGroup(
  { group, keepExisting, connection, actor }: FromSnapshot & { group: SnapshotGroup },
  door: Door,
): Promise<SnapshotGroupOutcome> {
  const { scimId, displayName, externalId, members } = group;
  door.enter();
  if (!door.dryRun) door.tx.lock([standingsLock(connection)]);
  const known = await groupIdsOf(door.tx, connection, [scimId, ...(members?.groups ?? [])]);
  const memberIds = members && [...members.users, ...members.groups.map((each) => known.get(each) ?? each)];
  const groupId = known.get(scimId);
  const attributes = { displayName, externalId };

  if (groupId) {
    if (keepExisting || !(await wouldChange(door, groupId, group, memberIds))) return { effect: 'unchanged' };
    if (door.dryRun) return { effect: 'updated' };
    const replacing = memberIds ? [{ op: 'replace' as const, ids: memberIds }] : [];
    const written = await updateGroup(
      { connection, actor, groupId, edit: () => attributes, members: replacing, inSteps: true },
      door,
    );
    const changed = written.pending || written.added + written.removed + Object.keys(written.changes).length;
    return { effect: changed ? 'updated' : 'unchanged', written };
  }
  if (door.dryRun) {
    const { now, newId } = door.tools;
    await checkName(door, connection, {
      ...attributes,
      id: newId(),
      standing: {},
      version: 1,
      createdAt: now,
      updatedAt: now,
    });
    return { effect: 'created' };
  }
  const written = await createGroup(
    { connection, actor, ...attributes, memberIds: memberIds ?? [], inSteps: true },
    door,
  );
  door.tx.send(KEEP_ID, [written.group.id, scimId]);
  return { effect: 'created', written };
}

/** Returns whether there was such a group. */
export async function dropSnapshotGroup(
  command: FromScim & { scimId: string },
  door: Door,
): Promise<boolean> {
  const { connection, actor, scimId } = command;
  const groupId = (await groupIdsOf(door.tx, connection, [scimId])).get(scimId);
  if (groupId && !door.dryRun) await deleteGroup({ connection, actor, groupId }, door);
  return groupId !== undefined;
}
