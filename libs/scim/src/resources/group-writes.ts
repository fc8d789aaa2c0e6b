import type { Queryable } from '#libs/database';
import {
  attachMembers,
  BATCH_SIZE,
  findMemberIds,
  type Command,
  type PendingMembers,
  type ScimGroup,
  type ScimGroupAttributes,
  type ScimGroupOutcome,
  type StoredResource,
} from '#libs/directory';
import {
  applyOperations,
  GROUP_TYPE,
  MEMBERS,
  readPatch,
  readResource,
  type JsonObject,
  type Operation,
} from '#libs/scim-schema';
import { readProjection } from '../normalise/search.js';
import { onMembers, toMemberChanges } from '../patch/members.js';
import { giveWayIfLarge, type ScimReply, type ScimRequest } from '../protocol/exchange.js';
import { noteOn, resourceHeaders } from '../protocol/replies.js';
import type { LaterReply, Write } from '../protocol/write-queue.js';
import { checkKey, checkRequired } from './checks.js';
import type { GroupIds, Ids } from './ids.js';
import { returns } from './projection.js';
import { render } from './render.js';
import { checkVersion } from './versions.js';

const documentOf = ({ displayName, externalId }: ScimGroup): JsonObject => ({ displayName, externalId });

/** Applies operations to a stored group (PATCH), or to nothing (POST and PUT). */
function toAttributes(operations: Operation[], stored?: ScimGroup): ScimGroupAttributes {
  const own = operations.filter((operation) => !onMembers(operation));
  const written = applyOperations(stored ? documentOf(stored) : {}, own);
  const displayName = checkRequired('displayName', written.displayName, stored && own);
  const externalId = (written.externalId ?? null) as string | null;
  checkKey('displayName', displayName);
  checkKey('externalId', externalId);
  return { displayName, externalId };
}

async function toReply(
  tx: Queryable,
  request: ScimRequest,
  outcome: ScimGroupOutcome,
  ignored: Set<string>,
  scimId = outcome.group.id,
): Promise<ScimReply> {
  const { baseUrl, method, query } = request;
  const { group, added, removed, skipped, changes } = outcome;
  const stored: StoredResource = {
    ...group,
    id: scimId,
    rowId: group.id,
    type: 'Group',
    document: documentOf(group),
  };
  const summary = [
    method === 'POST' ? 'Created the group.' : Object.keys(changes).length && 'Updated the group.',
    (added || removed) && `Members: ${added} added, ${removed} removed.`,
    skipped.length &&
      `Skipped ${skipped.length} that name no user of this connection. Groups in groups count only with policy.nestedGroups: follow.`,
  ];
  const reply = {
    headers: resourceHeaders(baseUrl, stored),
    note: noteOn(request, {
      summary: summary.filter(Boolean).join(' ') || 'Changed nothing.',
      groupId: group.id,
      changes,
      ignoredAttributes: [...ignored],
      skippedMembers: skipped,
    }),
  };
  const projection = readProjection(GROUP_TYPE, query);
  // Answering with the group would make every change of a member cost as much as reading them all.
  if (method === 'PATCH' && !projection.only) return { ...reply, status: 204 };
  if (!request.inBulk && returns(projection, MEMBERS)) await attachMembers(tx, request, [stored]);
  return {
    ...reply,
    status: method === 'POST' ? 201 : 200,
    body: render(baseUrl, GROUP_TYPE, stored, projection),
  };
}

export interface GroupServices {
  database: Queryable;
  pending: PendingMembers;
  ids: Ids;
}

/** A large change is answered once all of it has been carried out. */
const replyWhenDone =
  ({ database, pending }: GroupServices, request: ScimRequest, ignored: Set<string>, scimId?: string) =>
  (outcome: ScimGroupOutcome, tx: Queryable): Promise<ScimReply> | LaterReply =>
    outcome.pending || outcome.outdated
      ? async () => toReply(database, request, await pending.finish(request, outcome), ignored, scimId)
      : toReply(tx, request, outcome, ignored, scimId);

export async function createGroup(
  services: GroupServices,
  request: ScimRequest,
): Promise<Write<Command<'createGroup'>>> {
  const { connection, actor, body } = request;
  const { operations, ignored } = readResource(GROUP_TYPE, body);
  await giveWayIfLarge(request);
  const attributes = toAttributes(operations);
  const named = await toMemberChanges(operations.filter(onMembers), () => Promise.resolve([]));
  const changes = await services.ids.members(connection, named);
  await giveWayIfLarge(request);
  const memberIds = changes.flatMap(({ op, ids }) => (op === 'remove' ? [] : ids));
  return {
    command: { type: 'createGroup', connection, actor, ...attributes, memberIds, inSteps: true },
    reply: replyWhenDone(services, request, ignored),
  };
}

/** PUT and PATCH. A PATCH that only adds and removes a few members leaves the group to others meanwhile. */
export async function updateGroup(
  services: GroupServices,
  request: ScimRequest,
  { id: groupId, scimId }: GroupIds,
): Promise<Write<Command<'updateGroup' | 'changeMembers'>>> {
  const { connection, actor, body, ifMatch, ifNoneMatch, query } = request;
  const patch = request.method === 'PATCH';
  const { operations, ignored } = patch
    ? readPatch(GROUP_TYPE, scimId, body)
    : readResource(GROUP_TYPE, body);
  await giveWayIfLarge(request);
  const emptied: Operation[] = patch ? [] : [{ op: 'remove', attribute: MEMBERS }];
  const named = await toMemberChanges([...emptied, ...operations.filter(onMembers)], (where) =>
    findMemberIds(services.database, request, groupId, where),
  );
  const members = await services.ids.members(connection, named, { id: groupId, scimId });
  await giveWayIfLarge(request);
  const edit = (current: ScimGroup): ScimGroupAttributes => {
    checkVersion(request, current);
    return toAttributes(operations, patch ? current : undefined);
  };
  const few =
    members.every(({ op }) => op !== 'replace') && members.flatMap(({ ids }) => ids).length <= BATCH_SIZE;
  const membersOnly =
    patch &&
    operations.every(onMembers) &&
    !ifMatch &&
    !ifNoneMatch &&
    !readProjection(GROUP_TYPE, query).only;
  const change = { connection, actor, groupId, members };
  const whole: Write<Command<'updateGroup' | 'changeMembers'>> = {
    command: { type: 'updateGroup', ...change, edit, inSteps: true },
    reply: replyWhenDone(services, request, ignored, scimId),
  };
  return few && membersOnly
    ? { ...whole, command: { type: 'changeMembers', ...change }, forWholeGroup: whole }
    : whole;
}

export function deleteGroup(
  { pending }: GroupServices,
  request: ScimRequest,
  groupId: string,
): Write<Command<'deleteGroup'>> {
  const { connection, actor } = request;
  return {
    command: {
      type: 'deleteGroup',
      connection,
      actor,
      groupId,
      check: (current) => checkVersion(request, current),
    },
    reply({ outdated }) {
      const reply = { status: 204, note: noteOn(request, { summary: 'Deleted the group.', groupId }) };
      return outdated ? () => pending.raiseVersions(request, groupId).then(() => reply) : reply;
    },
  };
}
