import {
  aliasKey,
  anchorOf,
  brakeModeOf,
  fold,
  isClaimed,
  isLiveLink,
  lookupKeys,
  type Linked,
  type ScimDecision,
  type ScimWrite,
} from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import { changesBetween, type Changes } from '#libs/events';
import { failScim, type JsonObject } from '#libs/scim-schema';
import type { Batch } from '../door/batch.js';
import type { Change } from '../door/change.js';
import { on } from '../door/needs.js';
import { storedLink, type StoredRecord } from '../store/records.js';
import type { FromScim, ScimUser, ScimUserOutcome, ScimUserWrite } from './scim-resources.js';
import { namesOf, openReviewsOf } from './sign-in.js';
import { bySource, keepCut, undoKey } from './source-cuts.js';
import { readOnce } from './statements.js';
import type { Account } from '../account.js';

export function toScimUser(record: StoredRecord, linkId: string, id?: string): ScimUser {
  const { link, document, version, createdAt, updatedAt } = storedLink(record, linkId);
  return {
    version,
    createdAt,
    updatedAt,
    id: id ?? link.scimId,
    userId: record.person.id,
    cutAt: record.account.cutAt,
    document: document ?? {},
    active: !link.holds.includes('scim'),
    claimed: isClaimed(link),
    groups: link.memberships.map(({ id, scimId = id, name }) => ({ id: scimId, name })),
  };
}

/** The links that these ids address, by id. An id that a merge has folded into another link still does. */
export function addressedBy(scimIds: string[], connection: Connection, batch: Batch): Map<string, Linked> {
  batch.need({ scimIds: scimIds.map((id) => on(connection, id)), aliases: scimIds.map(aliasKey) });
  const [wanted, found] = [new Set(scimIds), new Map<string, Linked>()];
  for (const person of batch.people) {
    for (const link of person.links) {
      if (link.connectionId !== connection.id || !isLiveLink({ person, link })) continue;
      if (wanted.has(link.scimId)) found.set(link.scimId, { person, link });
      for (const alias of link.aliases) if (wanted.has(alias)) found.set(alias, { person, link });
    }
  }
  return found;
}

function addressed({ connection, scimId }: FromScim & { scimId: string }, batch: Batch): Linked {
  const linked = addressedBy([scimId], connection, batch).get(scimId);
  if (!linked) throw failScim('notFound', 'This connection has no such user.');
  return linked;
}

const writeOf = ({ document, active }: ScimUserWrite, connection: Connection): ScimWrite => ({
  active,
  ...readOnce(document, connection),
});

function needNamesOf(write: ScimWrite, connection: Connection, batch: Batch): void {
  batch.need({
    userNames: [on(connection, fold(write.userName))],
    externalIds: [on(connection, write.externalId)],
    ...namesOf(write.anchor, { scim: write.pin }, write.fields.email, batch.context(connection.id, [])),
  });
}

/** Loading the brake with the user saves a deactivation a round trip. If it is off, `keepCut` must look for an undo. */
function needBrake(connection: Connection, scimId: string, batch: Batch): void {
  const off = brakeModeOf(connection.policy, 'scim') === 'off';
  const brake = off ? { keys: [undoKey(connection)] } : { brakes: [connection.id] };
  batch.need({ ...brake, scimIds: [on(connection, scimId)], aliases: [aliasKey(scimId)] });
}

const heldLinks = (record: StoredRecord | undefined): number =>
  record?.person.links.filter(({ holds }) => holds.includes('scim')).length ?? 0;

const cutsAnyone = (changes: Change[]): boolean =>
  changes.some(({ before, after }) => heldLinks(after) > heldLinks(before));

function changesOf(before: ScimUser | undefined, after: ScimUser): Changes {
  const changes = changesBetween(before?.document ?? {}, after.document);
  if (before?.active !== after.active) changes.active = { from: before?.active ?? null, to: after.active };
  else delete changes.active;
  return changes;
}

function conclude(
  command: FromScim & { scimId?: string },
  decision: ScimDecision,
  { document, active }: ScimUserWrite,
  batch: Batch,
): ScimUserOutcome {
  const { connection, actor, scimId } = command;
  const { retired } = batch.connectionOf(connection.id);
  if (decision.refusal) {
    const deactivated =
      !retired && cutsAnyone(batch.commit(decision.people, actor, bySource(connection, 'scim')));
    if (active === false && !retired) keepCut(command, decision.people, 'deactivation', batch);
    if (decision.review && !retired) batch.reviews.raise(connection.id, decision.review, actor);
    return { refusal: decision.refusal, userId: decision.personId, deactivated };
  }
  const { id } = decision.people[0];
  const { linkId = id, effect } = decision;
  const earlier = effect === 'updated' || effect === 'claimed' ? batch.record(id) : undefined;
  const before = earlier?.person.links.some((link) => link.id === linkId)
    ? toScimUser(earlier, linkId)
    : undefined;
  const written = { linkId, document };
  if (!retired) batch.commit(decision.people, actor, { written, ...bySource(connection, 'scim') });
  if (active === false && !retired) keepCut(command, [{ id }], 'deactivation', batch);
  if (decision.review && !retired) batch.reviews.raise(connection.id, decision.review, actor);
  const user = toScimUser(
    retired ? batch.draft(decision.people, { written })[0]!.after : batch.record(id),
    linkId,
    scimId,
  );
  const unchanged = effect === 'updated' && user.version === before?.version;
  return {
    user,
    effect: unchanged ? 'unchanged' : effect,
    changes: changesOf(before, user),
  };
}

export function createUser(command: FromScim & ScimUserWrite, batch: Batch): ScimUserOutcome {
  const connection = batch.connectionOf(command.connection.id);
  const write = writeOf(command, connection);
  needNamesOf(write, connection, batch);
  // A retry that is silent on `active` does not take back the cut that a review is keeping.
  if (
    batch.arbiter.isCutInReview(
      write.anchor,
      openReviewsOf(connection, batch),
      batch.context(connection.id, []),
    )
  )
    write.active ??= false;
  return conclude(
    command,
    batch.arbiter.decideScim(write, batch.context(connection.id)),
    { document: command.document, active: write.active },
    batch,
  );
}

/** `edit` sees the user under its lock, so simultaneous ones all land. It may throw. */
export function updateUser(
  command: FromScim & { scimId: string; deactivates?: boolean; edit(current: ScimUser): ScimUserWrite },
  batch: Batch,
): ScimUserOutcome {
  const connection = batch.connectionOf(command.connection.id);
  if (command.deactivates) needBrake(connection, command.scimId, batch);
  const linked = addressed(command, batch);
  const edited = command.edit(toScimUser(batch.record(linked.person.id), linked.link.id));
  const write = writeOf(edited, connection);

  // An update that keeps its anchor, pin and userName, as nearly all do, concerns nobody else.
  const { scim, pins } = linked.link;
  const anchor = anchorOf(write.anchor, batch.context(connection.id, []));
  const sameNames =
    scim?.userName === write.userName &&
    scim.anchorKey === anchor?.key &&
    (write.pin ?? pins.scim) === pins.scim;
  if (!sameNames)
    batch.need({
      keys: lookupKeys(anchor, { scim: write.pin }),
      userNames: [on(connection, fold(write.userName))],
    });
  const context = batch.context(connection.id, sameNames ? [linked.person] : batch.people);
  return conclude(command, batch.arbiter.decideScim(write, context, linked), edited, batch);
}

/** `check` may throw, as for If-Match. */
export function deleteUser(
  command: FromScim & { scimId: string; check?(current: ScimUser): void },
  batch: Batch,
): { account: Account } {
  const { connection, actor, scimId } = command;
  needBrake(connection, scimId, batch);
  const linked = addressed(command, batch);
  command.check?.(toScimUser(batch.record(linked.person.id), linked.link.id));
  const person = batch.arbiter.deleteByScim(linked, scimId, batch.context(connection.id, []));
  if (!batch.connectionOf(connection.id).retired) {
    batch.commit([person], actor, bySource(connection, 'scim'));
    keepCut(command, [person], 'deletion', batch);
  }
  return { account: batch.record(person.id).account };
}

/** The deactivation alone, out of a request that cannot be served. A create names its user by what could be read of it. */
export function deactivateUser(
  command: FromScim & ({ scimId: string } | { document: JsonObject }),
  batch: Batch,
): { userId: string } | undefined {
  const connection = batch.connectionOf(command.connection.id);
  const write = 'document' in command ? writeOf(command, connection) : undefined;
  if (write) needNamesOf(write, connection, batch);
  const linked =
    'scimId' in command
      ? addressed(command, batch)
      : write && batch.arbiter.cutByCreate(write, batch.context(connection.id));
  if (!linked || connection.retired) return undefined;
  batch.commit([batch.arbiter.deactivateByScim(linked)], command.actor, bySource(connection, 'scim'));
  keepCut(command, [linked.person], 'deactivation', batch);
  return { userId: linked.person.id };
}
