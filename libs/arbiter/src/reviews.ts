import { profileOf, emailKeyOf } from './account.js';
import { type AdminRefusalCode } from './admin.js';
import {
  anchorOf,
  assign,
  entryOf,
  holderOf,
  userOf,
  withAnchorState,
  type StatedAnchor,
} from './anchors.js';
import { refuse, type Context, type Refused, type ReviewRequest, type ReviewType } from './decision.js';
import { sharingEmail, toldApart } from './email-match.js';
import { fold } from './keys.js';
import { merge, move } from './merge.js';
import { blankPerson, deleted, isLive, withHolds, withoutHolds, type Person } from './person.js';
import type { Policy } from './policy.js';
import { withSignIn } from './sign-in.js';

export const REVIEW_ACTIONS = {
  access_request: ['approve', 'reject'],
  email_change: ['approve', 'reject'],
  link: ['link', 'separate', 'reject'],
  anchor_reused: ['repin', 'release', 'reject'],
  merge: ['merge', 'reject'],
} as const satisfies Record<ReviewType, readonly string[]>;

export type ReviewAction = (typeof REVIEW_ACTIONS)[ReviewType][number];
export type Resolution = { people: Person[]; refusal?: undefined } | Refused<AdminRefusalCode>;

/** A review's context also knows the policy of the connection that its record is on, which may be another. */
export interface ReviewContext extends Context {
  policyOf(person: Person): Policy;
  /** When resolving: the record's other open reviews, one of which may hold it too. */
  otherReviews?: ReviewRequest[];
}

interface Case {
  review: ReviewRequest;
  context: ReviewContext;
  anchor: StatedAnchor;
  person: Person | undefined;
  other: Person | undefined;
}

function caseOf(review: ReviewRequest, context: ReviewContext): Case | undefined {
  const anchor = anchorOf(review.anchor.value, context);
  const [person, other] = [review.personId, review.otherId].map((id) =>
    context.known.find((record) => record.id === id),
  );
  return anchor && { review, context, anchor, person, other };
}

const isTaken = ({ anchor, context }: Case): boolean =>
  (entryOf(holderOf(anchor, context), anchor)?.state ?? 'free') !== 'free';

const isHere = (person: Person | undefined, { connectionId }: Context): person is Person =>
  person?.connectionId === connectionId && isLive(person);

/** Only a review that SCIM caused came with the `review` hold. */
const holdsRecord = ({ type, evidence }: ReviewRequest): boolean =>
  type === 'anchor_reused' && evidence.scim !== undefined;

function withoutItsHold(person: Person, { review, context }: Case): Person {
  const others = context.otherReviews?.filter(({ personId }) => personId === person.id) ?? [];
  return holdsRecord(review) && !others.some(holdsRecord) ? withoutHolds(person, 'review') : person;
}

/** What at most one open review of a type is about. A name may pass to another record while its review is open. */
export function subjectOf({ type, anchor, personId }: ReviewRequest): string {
  if (type === 'email_change') return `${personId}`;
  return type === 'anchor_reused' ? `${personId}:${anchor.key}` : anchor.key;
}

const CAUSES: Record<ReviewType, (given: Case) => boolean> = {
  access_request: (given) => {
    const { review, anchor, context } = given;
    if (context.rules.policy.lifecycleOwner !== 'manual') return false;
    if (isTaken(given)) return userOf(anchor, context)?.admittedAt === null;
    // An account with this email has been made since, so the next sign-in opens a link review.
    return !sharingEmail(review.evidence.signIn?.fields.email, anchor, context).length;
  },
  email_change: ({ person, review, context }) =>
    isHere(person, context) &&
    fold(profileOf(person, context.rules).pendingEmail ?? '') === fold(review.evidence.email ?? ''),
  // SCIM may take an old anchor, which a sign-in may not.
  link: (given) =>
    (given.review.evidence.scim ? !userOf(given.anchor, given.context) : !isTaken(given)) &&
    given.person !== undefined &&
    emailKeyOf(given.person) === fold(given.review.evidence.email ?? ''),
  anchor_reused: ({ person, anchor, context, review }) =>
    isHere(person, context) && (holdsRecord(review) || entryOf(person, anchor) !== undefined),
  merge: ({ person, other, anchor, context }) =>
    isHere(person, context) && other !== undefined && userOf(anchor, context) === other,
};

/** A review closes by itself when its cause has gone away. */
export function hasCause(review: ReviewRequest, context: ReviewContext): boolean {
  const given = caseOf(review, context);
  return given !== undefined && CAUSES[review.type](given);
}

const pinsOf = ({ evidence }: ReviewRequest): { scim?: string | null; signIn?: string | null } => ({
  scim: evidence.scim?.pin,
  signIn: evidence.signIn?.pin,
});

/** Refuses to give away a pin that has come to name a third, undeleted record since the review was opened. */
function give(person: Person, anchor: StatedAnchor, { review, context }: Case): Resolution {
  // A tombstone keeps its own pins, which keep the leaver out.
  const people = assign(person, anchor, isLive(person) ? pinsOf(review) : {}, context);
  const robbed = people.slice(1).find((loser) => {
    const before = context.known.find(({ id }) => id === loser.id);
    const lostPin = loser.pins.scim !== before?.pins.scim || loser.pins.signIn !== before.pins.signIn;
    return (
      isLive(loser) && ((lostPin && loser.id !== review.otherId) || userOf(anchor, context)?.id === loser.id)
    );
  });
  if (!robbed) return { people };
  return refuse(
    'anchor_taken',
    `The record ${robbed.id} has this anchor or its pin. Merge the two, or reject the review.`,
    robbed,
  );
}

function admit(given: Case): Resolution {
  const { review, anchor, context } = given;
  const record =
    userOf(anchor, context) ??
    blankPerson(context.newId(), context.connectionId, context.rules.revision, 'admin');
  const { signIn } = review.evidence;
  const stated = signIn ? withSignIn(record, signIn, anchor.key, context.rules.policy) : record;
  return give({ ...stated, admittedAt: context.now.toISOString(), createdVia: 'admin' }, anchor, given);
}

function link(person: Person, given: Case): Resolution {
  const { review, anchor, context } = given;
  const [here, ...left] =
    person.connectionId === context.connectionId ? [person] : move(person, context.policyOf(person), context);
  const linked = give(review.evidence.scim?.active === false ? withHolds(here, 'scim') : here, anchor, given);
  return linked.refusal ? linked : { people: [...linked.people, ...left] };
}

/** The same person: the pins that were offered replace the record's. So does a new opaque anchor, being a pin too. */
function repin(person: Person, given: Case): Resolution {
  const { review, context } = given;
  const opaque = context.rules.policy.anchor.kind === 'opaque';
  const anchor = (opaque && anchorOf(review.evidence.scim?.anchor, context)) || given.anchor;
  const replaced = withAnchorState(
    person,
    'old',
    ({ key }) => key === given.anchor.key && key !== anchor.key,
  );
  return give(withoutItsHold(replaced, given), anchor, given);
}

/** Another person: the old record goes. If the name was only an earlier one of that record, just the name is freed. */
function release(person: Person, { review, anchor, context }: Case): Resolution {
  const remains =
    userOf(anchor, context) === person || holdsRecord(review) ? deleted(person, context.now) : person;
  return {
    people: [
      toldApart(
        withAnchorState(remains, 'free', ({ key }) => key === anchor.key),
        anchor,
        context,
      ),
    ],
  };
}

function answerEmail(person: Person, email: string, approved: boolean): Resolution {
  const { accepted, rejected } = person.email;
  return {
    people: [
      {
        ...person,
        email: approved ? { accepted: email, rejected } : { accepted, rejected: [...rejected, fold(email)] },
      },
    ],
  };
}

/** Carries out one of `REVIEW_ACTIONS[review.type]`, on a review that still has its cause. */
export function resolveReview(
  review: ReviewRequest,
  action: ReviewAction,
  context: ReviewContext,
): Resolution {
  const given = caseOf(review, context);
  if (given && review.type === 'access_request' && action === 'approve') return admit(given);
  if (!given?.person) return { people: [] };
  const { person, other, anchor } = given;
  if (review.type === 'email_change')
    return answerEmail(person, review.evidence.email ?? '', action === 'approve');
  switch (action) {
    case 'link':
      return link(person, given);
    case 'separate':
      return {
        people: sharingEmail(review.evidence.email, anchor, context).map((record) =>
          toldApart(record, anchor, context),
        ),
      };
    case 'repin':
      return repin(person, given);
    case 'release':
      return release(person, given);
    case 'merge':
      return other ? merge(person, other, context) : { people: [] };
    default:
      return { people: [withoutItsHold(person, given)] };
  }
}
