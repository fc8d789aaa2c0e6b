import {
  anchorOf,
  assign,
  entryOf,
  holderOf,
  pinnedBy,
  shownAnchor,
  userOf,
  withAnchorState,
  type StatedAnchor,
} from './anchors.js';
import { firstRefusal, refuse, reviewOf, type Context, type Decision, type Refused } from './decision.js';
import { sharingEmail } from './email-match.js';
import { fold, MAX_ANCHOR_LENGTH } from './keys.js';
import {
  blankPerson,
  isClaimed,
  isLive,
  isUnclaimed,
  withHolds,
  withoutHolds,
  type Person,
} from './person.js';
import type { ScimRefusalCode } from './refusal.js';
import type { ScimStatement } from './statements.js';

export type ScimEffect = 'created' | 'staged' | 'claimed' | 'restored' | 'updated';
export type ScimDecision = Decision<ScimEffect, ScimRefusalCode>;

export interface ScimWrite extends ScimStatement {
  active?: boolean;
}

interface Case {
  context: Context;
  write: ScimWrite;
  anchor: StatedAnchor;
  creating: boolean;
  /** The record that is written to. Nobody, for a newcomer. */
  person: Person | undefined;
  /** The undeleted record that goes by the anchor. */
  user: Person | undefined;
}

type ScimRule = (given: Case) => Refused<ScimRefusalCode> | undefined;

/** No conflict blocks a deactivation. */
const deactivated = ({ active }: ScimWrite, ...people: (Person | undefined)[]): Person[] =>
  active === false
    ? people.flatMap((person) => (person && isLive(person) ? [withHolds(person, 'scim')] : []))
    : [];

/** Someone else now has this record's name at the IdP, so nobody may use the record until an admin has looked. */
function holdForReview(
  { write, anchor, context }: Case,
  person: Person,
  what: string,
): Refused<ScimRefusalCode> {
  const held = withHolds(deactivated(write, person)[0] ?? person, 'review');
  const pinned = pinnedBy('scim', write.pin, context);
  const named = [userOf(anchor, context), pinned].filter(
    (record) => record && record.id !== person.id && isLive(record),
  );
  const own =
    person.anchors.find(({ key }) => key === person.scim?.anchorKey) ?? shownAnchor(person) ?? anchor;
  const detail = `The record of "${own.value}" belongs to a person with another ${what}. It is on hold until an admin resolves the anchor_reused review in Kedge.`;
  return refuse('anchor_reused', detail, person, {
    people: [
      held,
      ...deactivated(
        write,
        named.find((record) => record && isUnclaimed(record)),
      ),
    ],
    review: reviewOf('anchor_reused', own, { scim: write }, person, named[0]),
  });
}

const refuseOtherPin: ScimRule = (given) => {
  const { write, context, creating } = given;
  const record = creating ? given.user : given.person;
  if (!record || write.pin === null || record.pins.scim === write.pin) return undefined;
  const pinned = pinnedBy('scim', write.pin, context);
  const conflict = record.pins.scim !== null || (!creating && pinned && isLive(pinned));
  return conflict ? holdForReview(given, record, context.rules.policy.anchor.scimPin ?? 'pin') : undefined;
};

const refuseTakenAnchor: ScimRule = ({ write, anchor, person, user }) => {
  if (!person || !user || user.id === person.id || person.scim?.anchorKey === anchor.key) return undefined;
  const detail = `Another record already has "${anchor.value}". If both are one person, resolve the merge review in Kedge.`;
  return refuse('anchor_taken', detail, person, {
    people: deactivated(write, person, isUnclaimed(user) ? user : undefined),
    review: reviewOf('merge', anchor, { scim: write }, person, user),
  });
};

/** An opaque anchor is its own pin. */
const refuseOtherOpaqueAnchor: ScimRule = (given) => {
  const { context, anchor, person, creating } = given;
  const policy = context.rules.policy.anchor;
  if (policy.kind !== 'opaque' || creating || !person) return undefined;
  const own = entryOf(person, anchor)?.state === 'current' || person.scim?.anchorKey === anchor.key;
  return own ? undefined : holdForReview(given, person, policy.scim);
};

const refuseTakenUserName: ScimRule = ({ context, write, person, creating }) => {
  const key = fold(write.userName);
  const other = context.known.find(
    (record) =>
      record.connectionId === context.connectionId &&
      isClaimed(record) &&
      fold(record.scim?.userName ?? '') === key &&
      (creating || record.id !== person?.id),
  );
  if (!other) return undefined;
  return refuse('user_name_taken', `A user with the userName "${write.userName}" already exists.`, other, {
    people: other.id === person?.id ? [] : deactivated(write, person),
  });
};

const refuseSecondCreate: ScimRule = ({ creating, user, anchor, context }) =>
  creating && user && isClaimed(user)
    ? refuse(
        'anchor_taken',
        `A user whose ${context.rules.policy.anchor.scim} is "${anchor.value}" already exists.`,
        user,
      )
    : undefined;

/** The old IdP gets 404 for an account that has moved, and would create it again without its holds. */
const refuseMovedAway: ScimRule = ({ person, anchor, context }) =>
  !person && holderOf(anchor, context)?.mergedInto
    ? refuse(
        'anchor_taken',
        `The account of "${anchor.value}" has moved to another connection. An admin can give the name to someone else.`,
      )
    : undefined;

/** Email never links by itself. Two users that SCIM holds may share one. */
const refuseKnownEmail: ScimRule = ({ person, write, anchor, context }) => {
  const { email } = write.fields;
  const namesake = person ? undefined : sharingEmail(email, anchor, context).find(isUnclaimed);
  if (!namesake) return undefined;
  const detail = `An account with the email ${email} exists under another anchor than "${anchor.value}". Resolve the link review in Kedge (link or separate), then send this user again.`;
  return refuse('link_review_required', detail, undefined, {
    review: reviewOf('link', anchor, { scim: write, email }, namesake),
  });
};

const RULES: ScimRule[] = [
  refuseOtherPin,
  refuseTakenAnchor,
  refuseOtherOpaqueAnchor,
  refuseTakenUserName,
  refuseSecondCreate,
  refuseMovedAway,
  refuseKnownEmail,
];

/** A restored account comes back without its old groups, role claims and overrides. */
const restored = (person: Person): Person => ({
  ...person,
  deletedAt: null,
  memberships: [],
  signIn: person.signIn && { ...person.signIn, groups: [], groupsUnknown: false, roleClaims: [] },
  admin: { ...person.admin, overrides: {}, groups: null, role: null },
});

/** A write that states another anchor than SCIM last did, or was shown, is a rename. */
function takeAnchor(person: Person, { anchor, write, context }: Case): [Person, ...Person[]] {
  const pins = { scim: write.pin };
  const state = entryOf(person, anchor)?.state;
  if (isClaimed(person) && person.scim?.anchorKey === anchor.key)
    return assign(person, undefined, pins, context);
  const previous = person.scim?.anchorKey ?? (state === 'current' ? undefined : shownAnchor(person)?.key);
  return assign(
    withAnchorState(person, 'old', ({ key }) => key === previous && key !== anchor.key),
    anchor,
    pins,
    context,
  );
}

function effectOn(person: Person | undefined, { rules }: Context): ScimEffect {
  if (!person) return rules.policy.lifecycleOwner === 'scim' ? 'created' : 'staged';
  if (person.deletedAt) return 'restored';
  return person.scim ? 'updated' : 'claimed';
}

function accept(given: Case): ScimDecision {
  const { context, write, person: earlier } = given;
  const { userName, fields, roleClaims, active } = write;
  const record =
    earlier ?? blankPerson(context.newId(), context.connectionId, context.rules.revision, 'scim');

  let person = withoutHolds(record, 'unclaimed');
  if (active !== undefined) person = active ? withoutHolds(person, 'scim') : withHolds(person, 'scim');
  const [anchored, ...others] = takeAnchor(person, given);
  person = {
    ...(anchored.deletedAt ? restored(anchored) : anchored),
    scim: { anchorKey: anchorOf(write.anchor, context)?.key ?? '', userName, fields, roleClaims },
  };
  return { effect: effectOn(earlier, context), people: [person, ...others] };
}

/** Whom a create means: the same pin, else whoever goes by the anchor, else a deleted account whose pin matches. */
function meantBy(write: ScimWrite, anchor: StatedAnchor, context: Context): Person | undefined {
  const pinned = pinnedBy('scim', write.pin, context);
  if (pinned && isLive(pinned)) return pinned;
  const holder = holderOf(anchor, context);
  const ownPin =
    context.rules.policy.anchor.kind === 'opaque' && entryOf(holder, anchor)?.state === 'current';
  const restorable = [pinned, ownPin ? holder : undefined].find(
    (record) => record && !record.erased && !record.mergedInto,
  );
  return userOf(anchor, context) ?? restorable;
}

/** Decides a create, or an update of `target`. */
export function decideScim(given: ScimWrite, context: Context, target?: Person): ScimDecision {
  const policy = context.rules.policy.anchor;
  const write = { ...given, pin: (policy.scimPin !== null && given.pin) || null };
  // A migration by mapping may leave a user whose resource does not hold the anchor yet.
  const mapped = target?.scim?.anchorKey === '' ? shownAnchor(target)?.value : undefined;
  const anchor = anchorOf(write.anchor, context) ?? anchorOf(mapped, context);
  if (!anchor || (write.pin?.length ?? 0) > MAX_ANCHOR_LENGTH) {
    const detail = `This connection identifies people by "${anchor ? policy.scimPin : policy.scim}", which must have a value of at most ${MAX_ANCHOR_LENGTH} characters.`;
    return refuse('invalid_anchor', detail, target, { people: deactivated(write, target) });
  }
  const person = target ?? meantBy(write, anchor, context);
  const scimCase = { context, write, anchor, creating: !target, person, user: userOf(anchor, context) };
  return firstRefusal(RULES, scimCase) ?? accept(scimCase);
}
