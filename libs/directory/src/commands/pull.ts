import {
  fold,
  lookupKeys,
  statusOf,
  type Membership,
  type PullSource,
  type PullVerdict,
  type PullWrite,
} from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import type { JsonObject } from '#libs/scim-schema';
import type { Batch, CommitOptions } from '../door/batch.js';
import type { ByActor, Door } from '../door/door.js';
import { on, type Needs } from '../door/needs.js';
import { fail } from '../failures.js';
import type { StoredRecord } from '../store/records.js';
import { sameJson } from '../store/same-json.js';
import { namesOf } from './sign-in.js';
import { bySource, keepCut } from './source-cuts.js';
import { readOnce } from './statements.js';

interface FromPull extends ByActor {
  /** As it was when the directory was read. */
  connection: Connection;
}

export interface PulledUser {
  /** The directory's. */
  id: string;
  anchor: string | null;
  document: JsonObject;
  active: boolean;
  memberships: Membership[];
  /** The record that seemed to be theirs. */
  userId?: string;
}

export interface PullOutcome {
  effect: 'created' | 'updated' | 'cut' | 'waiting' | 'unchanged' | 'refused';
  userId: string | null;
  detail?: string;
  /** The groups that they joined or left. */
  groupIds?: string[];
}

const termsOf = ({ pull, policy, retired }: Connection): unknown[] => [
  pull && { ...pull, paused: false, intervalMinutes: 0 },
  policy.anchor,
  retired,
];

/** What was read under other settings says nothing about who belongs. */
function currentConnection({ connection: read }: FromPull, batch: Batch): Connection {
  const connection = batch.connectionOf(read.id);
  if (connection.revision === read.revision || sameJson(termsOf(connection), termsOf(read)))
    return connection;
  throw fail('pull_outdated');
}

const byPull = (connection: Connection): CommitOptions => ({
  ...bySource(connection, 'pull'),
  cause: 'pull',
});

/** Cuts a link, or lifts the pull's own hold. */
export function holdPulled(
  command: FromPull & PullVerdict & { userId: string; linkId: string },
  batch: Batch,
): PullOutcome {
  const { userId, linkId, actor } = command;
  const connection = currentConnection(command, batch);
  const person = batch.person(userId);
  const link = person?.links.find(({ id }) => id === linkId);
  // Merged or removed since it was compared. The next pull sees it as it now is.
  if (!person || link?.connectionId !== connection.id) return { effect: 'unchanged', userId };
  batch.commit([batch.arbiter.holdByPull({ person, link }, command)], actor, byPull(connection));
  if (command.hold) keepCut(command, [person], 'pull', batch);
  const [before, after] = [statusOf(person), batch.record(userId).account.status];
  if (!command.hold) return { effect: before === after ? 'unchanged' : 'updated', userId };
  return { effect: before !== 'active' ? 'unchanged' : after === 'active' ? 'waiting' : 'cut', userId };
}

const groupIdsOf = (record: StoredRecord | undefined): Set<string> =>
  new Set(record?.person.links.flatMap(({ memberships }) => memberships.map(({ id }) => id)));

function prepare(
  user: PulledUser,
  source: PullSource,
  connection: Connection,
  batch: Batch,
): [PullWrite, Needs] {
  const { id: pin, anchor, active, memberships } = user;
  const write = { ...readOnce(user.document, connection), anchor, pin, active, memberships };
  const names = namesOf(anchor, { scim: pin }, write.fields.email, batch.context(connection.id, []));
  const needs = {
    ...names,
    ids: [user.userId],
    keys: [...(names.keys ?? []), ...(source.pinsSignIns ? lookupKeys(undefined, { signIn: pin }) : [])],
    userNames: [on(connection, fold(write.userName))],
    externalIds: [on(connection, pin)],
  };
  return [write, needs];
}

/** Creates or updates one person, with their groups. The groups' versions are left to `touchGroups`. */
export function writePulled(
  command: FromPull & { source: PullSource; user: PulledUser },
  batch: Batch,
): PullOutcome {
  const { user, source, actor } = command;
  const connection = currentConnection(command, batch);
  const [write, needs] = prepare(user, source, connection, batch);
  batch.need(needs);

  const decision = batch.arbiter.decidePull(write, source, batch.context(connection.id));
  const written = decision.refusal ? undefined : { linkId: decision.linkId, document: user.document };
  const changes = batch.commit(decision.people, actor, { written, ...byPull(connection) });
  if (!user.active) keepCut(command, decision.people, 'pull', batch);
  if (decision.review) batch.reviews.raiseOnce(connection.id, decision.review, actor);
  if (decision.refusal)
    return { effect: 'refused', userId: decision.personId, detail: decision.refusal.detail };

  const [change] = changes;
  const [old, next] = [groupIdsOf(change?.before), groupIdsOf(change?.after)];
  const groupIds = [...old, ...next].filter((id) => old.has(id) !== next.has(id));
  for (const id of groupIds) batch.groupVersions.set(id, 0);
  const isNew = decision.effect === 'created' || decision.effect === 'staged';
  return {
    effect: isNew ? 'created' : change ? 'updated' : 'unchanged',
    userId: decision.people[0].id,
    groupIds,
  };
}

const TOUCH = `
  update groups set version = version + 1, updated_at = $3
  where id in (select id from groups where organization_id = $4 and connection_id = $1 and id = any($2) order by id for no key update)`;

/** Once for a whole pull, which may change a group's members in every batch. */
export function touchGroups({ connection, groupIds }: FromPull & { groupIds: string[] }, door: Door): void {
  door.enter();
  if (!door.dryRun) door.tx.send(TOUCH, [connection.id, groupIds, door.tools.now, door.organizationId]);
}
