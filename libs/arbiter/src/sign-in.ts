import { fieldsOf } from './account.js';
import {
  anchorOf,
  assign,
  entryOf,
  holderOf,
  pinnedBy,
  withAnchorState,
  type StatedAnchor,
} from './anchors.js';
import { firstRefusal, refuse, reviewOf, type Context, type Decision, type Refused } from './decision.js';
import { sharingEmail } from './email-match.js';
import { MAX_ANCHOR_LENGTH } from './keys.js';
import { blankPerson, isClaimed, isLive, withoutHolds, type Person } from './person.js';
import type { Policy } from './policy.js';
import type { SignInRefusalCode } from './refusal.js';
import type { SignInStatement } from './statements.js';

export type SignInEffect = 'created' | 'admitted' | 'updated';
export type SignInDecision = Decision<SignInEffect, SignInRefusalCode>;

interface Attempt {
  context: Context;
  statement: SignInStatement;
  anchor: StatedAnchor;
  /** Who has the anchor, unless an admin has freed it. */
  holder: Person | undefined;
  /** Who has the pin, unless that is a deleted account and a live one has the anchor. */
  pinned: Person | undefined;
  /** Who is signing in, once the identity rules have passed. Nobody, for a newcomer. */
  person: Person | undefined;
}

type SignInRule = (attempt: Attempt) => Refused<SignInRefusalCode> | undefined;

const holdsAgainstSignIn = ({ holds }: Person, policy: Policy): string[] =>
  holds.filter((hold) => hold !== 'dormant' || policy.lifecycleOwner !== 'jit');

function refuseIfInactive(
  person: Person | undefined,
  { rules }: Context,
): Refused<SignInRefusalCode> | undefined {
  if (person?.deletedAt) return refuse('account_inactive', 'The account was deleted.', person);
  const holds = person ? holdsAgainstSignIn(person, rules.policy) : [];
  return holds.length
    ? refuse('account_inactive', `The account is on hold: ${holds.join(', ')}.`, person)
    : undefined;
}

const refuseReused = (
  { anchor, statement, holder, pinned }: Attempt,
  detail: string,
): Refused<SignInRefusalCode> =>
  refuse('anchor_reused', `${detail} Resolve the anchor_reused review.`, holder, {
    review: reviewOf('anchor_reused', anchor, { signIn: statement }, holder, pinned),
  });

/** The pin says that this is a leaver, under whatever name. */
const refuseDeletedPin: SignInRule = ({ pinned, context }) =>
  pinned?.deletedAt ? refuseIfInactive(pinned, context) : undefined;

/** A renamed or deleted account keeps its old anchors, so that a sign-in cannot create it again. */
const refuseOldAnchor: SignInRule = (attempt) => {
  const { holder, pinned, anchor, context } = attempt;
  if (!holder || holder === pinned) return undefined;
  if (isLive(holder) && entryOf(holder, anchor)?.state === 'current') return undefined;
  return (
    refuseIfInactive(holder, context) ??
    refuseReused(attempt, `"${anchor.value}" is an earlier name of another account.`)
  );
};

const refuseOtherPin: SignInRule = (attempt) => {
  const { holder, pinned, statement, anchor } = attempt;
  if (!holder || holder === pinned || statement.pin === null) return undefined;
  if (pinned) return refuseReused(attempt, `"${anchor.value}" and its pin name two different records.`);
  if (holder.pins.signIn === null) return undefined;
  return refuseReused(attempt, `"${anchor.value}" arrived with another person's pin.`);
};

const refuseMissingPin: SignInRule = ({ person, statement, context }) => {
  const attribute = context.rules.policy.anchor.signInPin;
  if (attribute === null || statement.pin !== null || !person?.pins.signIn) return undefined;
  return refuse(
    'invalid_anchor',
    `Earlier sign-ins carried "${attribute}", and this one does not. Have the IdP send it.`,
    person,
  );
};

/** A leaver must not come back by signing in, whoever owns the lifecycle. */
const refuseInactive: SignInRule = ({ person, context }) => refuseIfInactive(person, context);

/** Email never links by itself, and never makes a second account silently. */
const refuseKnownEmail: SignInRule = ({ person, statement, anchor, context }) => {
  const { email } = statement.fields;
  const [namesake] = person ? [] : sharingEmail(email, anchor, context);
  if (!namesake) return undefined;
  const detail = `No record has the anchor "${anchor.value}", but one has the email ${email}. Resolve the link review.`;
  return refuse('link_review_required', detail, undefined, {
    review: reviewOf('link', anchor, { signIn: statement, email }, namesake),
  });
};

/** Only the owner, or an admin, admits a person. */
const refuseUnadmitted: SignInRule = ({ person, statement, anchor, context }) => {
  const { lifecycleOwner } = context.rules.policy;
  if (person?.admittedAt || lifecycleOwner === 'jit') return undefined;
  if (lifecycleOwner === 'scim') {
    return refuse(
      'not_provisioned',
      `SCIM has not created "${anchor.value}". Assign them to the application at the IdP.`,
      person,
    );
  }
  return refuse(
    'not_provisioned',
    `No admin has admitted "${anchor.value}". Approve the access request.`,
    person,
    {
      review: reviewOf('access_request', anchor, { signIn: statement }, person),
    },
  );
};

const RULES: SignInRule[] = [
  refuseDeletedPin,
  refuseOldAnchor,
  refuseOtherPin,
  refuseMissingPin,
  refuseInactive,
  refuseKnownEmail,
  refuseUnadmitted,
];

function identify(statement: SignInStatement, anchor: StatedAnchor, context: Context): Attempt {
  const found = holderOf(anchor, context);
  const state = entryOf(found, anchor)?.state;
  const holder = state === 'free' ? undefined : found;
  const byPin = pinnedBy('signIn', statement.pin, context);
  const yields = byPin?.deletedAt && holder && isLive(holder) && state === 'current';
  const pinned = yields ? undefined : byPin;
  return { context, statement, anchor, holder, pinned, person: pinned ?? holder };
}

/** Adds a sign-in's statement to the earlier ones: an omitted field keeps its value, omitted groups may not. */
export function withSignIn(
  person: Person,
  statement: SignInStatement,
  anchorKey: string,
  policy: Policy,
): Person {
  const earlier = person.signIn;
  const kept = policy.absentGroups === 'keep' ? earlier : null;
  const { groups, fields, emailFromNameId } = statement;
  const keptEmail = emailFromNameId && earlier?.emailStated ? { email: earlier.fields.email } : {};
  return {
    ...person,
    signIn: {
      anchorKey,
      fields: { ...earlier?.fields, ...fields, ...keptEmail },
      emailStated: (earlier?.emailStated ?? false) || (fields.email !== undefined && !emailFromNameId),
      groups: (groups === 'unknown' ? earlier?.groups : (groups ?? kept?.groups)) ?? [],
      groupsUnknown: groups === null ? (kept?.groupsUnknown ?? false) : groups === 'unknown',
      roleClaims: statement.roleClaims ?? kept?.roleClaims ?? [],
      identifiers: statement.identifiers,
    },
  };
}

/** The same pin with a new anchor is a rename. A name that SCIM has retired stays retired, as SCIM may give it away. */
function takeAnchor(person: Person, { anchor, statement, context }: Attempt): [Person, ...Person[]] {
  const state = entryOf(person, anchor)?.state;
  const retiredByScim = state === 'old' && isClaimed(person) && person.scim?.anchorKey !== anchor.key;
  const renamed =
    state === 'current' || retiredByScim
      ? person
      : withAnchorState(person, 'old', ({ key }) => key === person.signIn?.anchorKey);
  return assign(renamed, retiredByScim ? undefined : anchor, { signIn: statement.pin }, context);
}

function accept(attempt: Attempt): SignInDecision {
  const { context, statement, anchor, person: earlier } = attempt;
  const { policy, revision } = context.rules;
  const at = context.now.toISOString();
  const [anchored, ...others] = takeAnchor(
    earlier ?? blankPerson(context.newId(), context.connectionId, revision, 'jit'),
    attempt,
  );

  // A freed anchor may have brought an admin's hold with it.
  const inherited = refuseIfInactive(anchored, context);
  if (inherited) return { ...inherited, personId: holderOf(anchor, context)?.id ?? null };

  const stated = withSignIn(withoutHolds(anchored, 'dormant'), statement, anchor.key, policy);
  if (stated.admittedAt) return { effect: 'updated', people: [{ ...stated, lastSignInAt: at }, ...others] };

  const fields = fieldsOf(stated, policy);
  const missingFields = policy.requiredFields.filter((name) => !fields[name]);
  if (missingFields.length) {
    const detail = `The IdP did not send: ${missingFields.join(', ')}. Add these attributes at the IdP, or map them.`;
    return {
      refusal: { code: 'missing_required_fields', detail, missingFields },
      personId: earlier?.id ?? null,
      people: [],
    };
  }
  const person: Person = { ...stated, admittedAt: at, lastSignInAt: at, createdVia: 'jit' };
  return { effect: earlier ? 'admitted' : 'created', people: [person, ...others] };
}

export function decideSignIn(given: SignInStatement, context: Context): SignInDecision {
  const policy = context.rules.policy.anchor;
  const statement = { ...given, pin: (policy.signInPin !== null && given.pin) || null };
  const anchor = anchorOf(statement.anchor, context);
  if (!anchor || (statement.pin?.length ?? 0) > MAX_ANCHOR_LENGTH) {
    const name = anchor ? policy.signInPin : policy.signIn;
    return refuse(
      'invalid_anchor',
      `"${name}" must arrive as one lasting value of at most ${MAX_ANCHOR_LENGTH} characters. A transient NameID cannot serve.`,
    );
  }
  const attempt = identify(statement, anchor, context);
  return firstRefusal(RULES, attempt) ?? accept(attempt);
}
