import type { Actor } from '#libs/api';
import { changesBetween, type Changes, type EventType, type NewEvent } from '#libs/events';
import type { Account } from '../account.js';
import { membershipDelta, type Change } from './change.js';

/** A sign-in moves `lastSignInAt` every time, which alone is no change. */
export function accountChanges(before: Account, after: Account): Changes {
  const { lastSignInAt, ...changes } = changesBetween(before, after);
  return changes;
}

function lifecycleEvent({ before, after }: Change, changes: Changes): EventType | undefined {
  // A staged record is no account, and a merged one lives on in its survivor.
  if (!after.person.admittedAt || after.person.mergedInto) return undefined;
  if (!before?.person.admittedAt) return after.person.deletedAt ? undefined : 'user.created';
  const { status } = after.account;
  if (status === before.account.status)
    return status !== 'deleted' && Object.keys(changes).length ? 'user.updated' : undefined;
  if (status === 'deleted') return 'user.deleted';
  return status === 'active' ? 'user.reactivated' : 'user.suspended';
}

/** The events that report a set of changes, each person's in order. */
export function eventsOf(all: Change[], actor: Actor): NewEvent[] {
  const events: NewEvent[] = [];
  const add = (
    type: EventType,
    { id, organizationId, connectionId }: Account,
    data: NewEvent['data'],
  ): unknown => events.push({ type, actor, organizationId, connectionId, userId: id, data });

  for (const change of all) {
    const { before, after } = change;
    const user = after.account;
    const changes = before?.person.admittedAt ? accountChanges(before.account, user) : {};
    const type = lifecycleEvent(change, changes);
    if (type) add(type, user, { user, changes });
    if (actor.type === 'sign_in' && user.lastSignInAt && !before?.account.lastSignInAt)
      add('user.first_sign_in', user, { user });

    const { joined, left } = membershipDelta(change);
    const groupOf = (id: string, record = after): unknown =>
      record.person.memberships.find((group) => group.id === id);
    for (const id of left)
      add('group.member_removed', (before ?? after).account, { group: groupOf(id, before), userId: user.id });
    for (const id of joined) add('group.member_added', user, { group: groupOf(id), userId: user.id });
  }

  for (const { before, after } of all) {
    const survivor = all.find(
      (change) => after.person.mergedInto && change.after.person.id === after.person.mergedInto,
    );
    if (!survivor || !before || before.person.mergedInto) continue;
    const { id, externalId } = before.account;
    add('user.merged', survivor.after.account, {
      user: survivor.after.account,
      mergedUser: { id, externalId },
    });
  }
  return events;
}
