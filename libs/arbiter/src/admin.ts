import { fieldsOf } from './account.js';
import {
  anchorOf,
  assign,
  entryOf,
  erasedKeyOf,
  holderOf,
  userOf,
  withAnchorState,
  type StatedAnchor,
} from './anchors.js';
import { refuse, type Context, type Decision, type Refused } from './decision.js';
import { sharingEmail } from './email-match.js';
import type { FieldName, Fields } from './fields.js';
import { MAX_ANCHOR_LENGTH } from './keys.js';
import { blankPerson, deleted, isLive, withHolds, withoutHolds, type Anchor, type Person } from './person.js';
import type { Policy } from './policy.js';

export type AdminRefusalCode =
  | 'invalid_anchor'
  | 'anchor_taken'
  | 'anchor_retired'
  | 'email_in_use'
  | 'external_id_in_use'
  | 'unknown_role'
  | 'user_deleted'
  | 'merge_refused';

export type AdminDecision<Effect extends string = 'updated'> = Decision<Effect, AdminRefusalCode>;

export interface NewAccount {
  /** Unset: the email, where the anchor is a name. */
  anchor?: string;
  fields: Fields;
  role?: string;
  externalId?: string;
  allowSharedEmail?: boolean;
}

export interface OverridePatch {
  /** Null removes an override. */
  fields: Partial<Record<FieldName, string | null>>;
  groups?: string[] | null;
  role?: string | null;
}

export const updated = (person: Person, ...others: Person[]): AdminDecision => ({
  effect: 'updated',
  people: [person, ...others],
});

export const refuseDeleted = (person: Person): Refused<AdminRefusalCode> | undefined =>
  person.deletedAt ? refuse('user_deleted', 'The account is deleted.', person) : undefined;

const refuseUnknownRole = (
  role: string | null | undefined,
  { rules }: Context,
): Refused<AdminRefusalCode> | undefined =>
  role && !rules.roles.includes(role)
    ? refuse('unknown_role', `"${role}" is not one of the organization's roles: ${rules.roles.join(', ')}.`)
    : undefined;

const invalidAnchor = (): Refused<AdminRefusalCode> =>
  refuse(
    'invalid_anchor',
    `Give an anchor of at most ${MAX_ANCHOR_LENGTH} characters. The email serves only where the anchor is a name.`,
  );

const anchorTaken = (anchor: StatedAnchor, user: Person): Refused<AdminRefusalCode> =>
  refuse('anchor_taken', `The account ${user.id} already has the anchor "${anchor.value}".`, user);

export const anchorValueOf = (account: NewAccount, policy: Policy): string | undefined =>
  account.anchor ?? (policy.anchor.kind === 'name' ? account.fields.email : undefined);

/**
 * Creates an account, or admits the staged record with its anchor. An import may be repeated, so it updates
 * an account that is already there, and never hands out a leaver's anchor.
 */
export function decideNewAccount(
  account: NewAccount,
  via: 'admin' | 'import',
  context: Context,
): AdminDecision<'created' | 'updated'> {
  const anchor = anchorOf(anchorValueOf(account, context.rules.policy), context);
  if (!anchor) return invalidAnchor();
  const badRole = refuseUnknownRole(account.role, context);
  if (badRole) return badRole;

  const user = userOf(anchor, context);
  const holder = holderOf(anchor, context);
  if (user?.admittedAt && via === 'admin') return anchorTaken(anchor, user);
  if (!user && holder && via === 'import' && entryOf(holder, anchor)?.state !== 'free') {
    return refuse(
      'anchor_retired',
      `"${anchor.value}" belongs to the deleted or renamed account ${holder.id}.`,
      holder,
    );
  }
  const namesake =
    user || account.allowSharedEmail
      ? undefined
      : sharingEmail(account.fields.email, anchor, context).find(
          (record) => isLive(record) || via === 'import',
        );
  if (namesake) {
    return refuse(
      'email_in_use',
      `The record ${namesake.id} has the email ${account.fields.email} under another anchor.`,
      namesake,
    );
  }

  const { externalId } = account;
  const twin = context.known.find(
    (record) => externalId && record.admin.externalId === externalId && isLive(record) && record !== user,
  );
  if (twin)
    return refuse('external_id_in_use', `The account ${twin.id} already has the id "${externalId}".`, twin);

  const record = user ?? blankPerson(context.newId(), context.connectionId, context.rules.revision, via);
  const person: Person = {
    ...record,
    ...(record.admittedAt ? {} : { admittedAt: context.now.toISOString(), createdVia: via }),
    admin: {
      ...record.admin,
      initial: { ...record.admin.initial, ...account.fields },
      role: account.role ?? record.admin.role,
      externalId: account.externalId ?? record.admin.externalId,
    },
  };
  return {
    effect: record.admittedAt ? 'updated' : 'created',
    people: assign(person, user ? undefined : anchor, {}, context),
  };
}

export const suspend = (person: Person): AdminDecision => updated(withHolds(person, 'admin'));

/** Lifts the admin's hold and the timed ones, which would otherwise fall due again at once. */
export function resume(person: Person, { now, rules }: Context): AdminDecision {
  return updated({
    ...withoutHolds(person, 'admin', 'unclaimed', 'dormant'),
    resumedAt: person.holds.includes('dormant') ? now.toISOString() : person.resumedAt,
    excusedFrom: person.holds.includes('unclaimed') ? rules.policy.unclaimedDeadline : person.excusedFrom,
  });
}

export function override(person: Person, patch: OverridePatch, context: Context): AdminDecision {
  const merged = Object.entries({ ...person.admin.overrides, ...patch.fields });
  const overrides = Object.fromEntries(merged.filter(([, value]) => typeof value === 'string')) as Fields;
  const { groups = person.admin.groups, role = person.admin.role } = patch;
  return (
    refuseDeleted(person) ??
    refuseUnknownRole(patch.role, context) ??
    updated({ ...person, admin: { ...person.admin, overrides, groups, role } })
  );
}

/** Gives the account a new anchor in place of its current ones. */
export function relink(person: Person, value: string, resetPins: boolean, context: Context): AdminDecision {
  const anchor = anchorOf(value, context);
  if (!anchor) return invalidAnchor();
  const user = userOf(anchor, context);
  if (user && user.id !== person.id) return anchorTaken(anchor, user);
  const retired = withAnchorState(
    person,
    'old',
    ({ key, state }) => state === 'current' && key !== anchor.key,
  );
  const pins = resetPins ? { scim: null, signIn: null } : person.pins;
  return refuseDeleted(person) ?? updated(...assign({ ...retired, pins }, anchor, {}, context));
}

/** Forgets what SCIM said. The profile stays, as if an admin had given it, until a writer speaks again. */
export const withoutScim = (person: Person, policy: Policy): Person => ({
  ...person,
  scim: null,
  memberships: [],
  groupedByScim: false,
  pins: { ...person.pins, scim: null },
  admin: {
    ...person.admin,
    initial: fieldsOf({ ...person, admin: { ...person.admin, overrides: {} } }, policy),
  },
});

/** A staged record is nothing but SCIM's statement, so releasing it removes it and frees its name. */
export function releaseFromScim(person: Person, { rules, now }: Context): AdminDecision {
  const released = withoutHolds(withoutScim(person, rules.policy), 'scim');
  if (person.admittedAt) return refuseDeleted(person) ?? updated(released);
  const emptied = { ...released, admin: { ...released.admin, initial: {} } };
  return refuseDeleted(person) ?? updated(withAnchorState(deleted(emptied, now), 'free', () => true));
}

export const deleteAccount = (person: Person, { now }: Context): AdminDecision =>
  updated(deleted(person, now));

/** Leaves a tombstone with no personal data. Keyed hashes of its anchors still keep the leaver out. */
export function erase(person: Person, context: Context): AdminDecision {
  if (person.erased) return updated(person);
  const { id, connectionId, revision, createdVia, admittedAt, deletedAt, mergedInto, holds } = deleted(
    person,
    context.now,
  );
  const hashed = person.anchors.map(({ value, state }): Anchor => ({
    key: erasedKeyOf(value, context),
    value: '',
    state,
  }));
  const anchors = [...new Map(hashed.map((anchor) => [anchor.key, anchor])).values()];
  return updated({
    ...blankPerson(id, connectionId, revision, createdVia),
    admittedAt,
    deletedAt,
    mergedInto,
    holds,
    anchors,
    erased: true,
  });
}
