import type { Fields } from './fields.js';
import type { Side } from './policy.js';

export const HOLDS = ['scim', 'admin', 'unclaimed', 'dormant', 'review'] as const;
export const STATUSES = ['active', 'suspended', 'staged', 'deleted'] as const;
export const ORIGINS = ['jit', 'scim', 'admin', 'import'] as const;

export type Hold = (typeof HOLDS)[number];
export type Status = (typeof STATUSES)[number];
export type Origin = (typeof ORIGINS)[number];

export interface Anchor {
  /** What is compared: the folded name, the exact opaque value, or the keyed hash of an erased one. */
  key: string;
  /** As it was first sent. Empty once erased. */
  value: string;
  /** An `old` anchor keeps sign-ins out. A `free` one may be taken by anyone, but still passes on an admin's hold. */
  state: 'current' | 'old' | 'free';
}

export interface Membership {
  id: string;
  name: string;
  externalId: string | null;
}

/** Everything that is stored about one person. Each writer has a part of its own, and times are ISO strings. */
export interface Person {
  id: string;
  connectionId: string;
  /** The connection's revision that this was last settled under. */
  revision: number;
  createdVia: Origin;
  admittedAt: string | null;
  deletedAt: string | null;
  mergedInto: string | null;
  erased: boolean;
  holds: Hold[];
  anchors: Anchor[];
  pins: Record<Side, string | null>;
  scim: { anchorKey: string; userName: string; fields: Fields; roleClaims: string[] } | null;
  memberships: Membership[];
  /** SCIM has put them in a group, which is a statement about their groups even if it has not claimed them. */
  groupedByScim: boolean;
  signIn: {
    anchorKey: string;
    fields: Fields;
    /** The email came from an attribute, so a NameID no longer stands in for it. */
    emailStated: boolean;
    groups: string[];
    groupsUnknown: boolean;
    roleClaims: string[];
    identifiers: Record<string, string>;
  } | null;
  admin: {
    initial: Fields;
    /** An empty text overrides a field with nothing. */
    overrides: Fields;
    groups: string[] | null;
    role: string | null;
    /** The application's own id for this person. */
    externalId: string | null;
  };
  email: { accepted: string | null; rejected: string[] };
  /** Keyed hashes of the anchors of other people who, an admin has said, merely share this email. */
  distinctFrom: string[];
  lastSignInAt: string | null;
  resumedAt: string | null;
  /** The `unclaimedDeadline` from which an admin's `resume` excused them. */
  excusedFrom: string | null;
}

export const blankPerson = (
  id: string,
  connectionId: string,
  revision: number,
  createdVia: Origin,
): Person => ({
  id,
  connectionId,
  revision,
  createdVia,
  admittedAt: null,
  deletedAt: null,
  mergedInto: null,
  erased: false,
  holds: [],
  anchors: [],
  pins: { scim: null, signIn: null },
  scim: null,
  memberships: [],
  groupedByScim: false,
  signIn: null,
  admin: { initial: {}, overrides: {}, groups: null, role: null, externalId: null },
  email: { accepted: null, rejected: [] },
  distinctFrom: [],
  lastSignInAt: null,
  resumedAt: null,
  excusedFrom: null,
});

export function statusOf({ deletedAt, admittedAt, holds }: Person): Status {
  if (deletedAt) return 'deleted';
  if (!admittedAt) return 'staged';
  return holds.length ? 'suspended' : 'active';
}

export const isLive = (person: Person): boolean => !person.deletedAt;
export const isClaimed = (person: Person): boolean => isLive(person) && person.scim !== null;
export const isUnclaimed = (person: Person): boolean => isLive(person) && person.scim === null;

export const withHolds = (person: Person, ...added: Hold[]): Person => ({
  ...person,
  holds: HOLDS.filter((hold) => person.holds.includes(hold) || added.includes(hold)),
});

export const withoutHolds = (person: Person, ...lifted: Hold[]): Person => ({
  ...person,
  holds: person.holds.filter((hold) => !lifted.includes(hold)),
});

/** A tombstone keeps its anchors and holds. Its reviews close, which lifts the hold that waited for one. */
export const deleted = (person: Person, now: Date): Person => ({
  ...withoutHolds(person, 'review'),
  deletedAt: person.deletedAt ?? now.toISOString(),
  memberships: [],
});
