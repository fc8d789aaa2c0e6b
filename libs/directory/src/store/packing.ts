import { blankPerson, NO_FIELDS, type Person } from '#libs/arbiter';
import type { Account } from '../account.js';
import { sameJson } from './same-json.js';

// Most of a record is blank. Leaving that out halves the row, which every write copies. These blanks are
// therefore part of the stored format: a key may be added, but none may change its value.

const { id, connectionId, revision, createdVia, ...BLANK_FACTS } = blankPerson('', '', 0, 'jit');

const BLANK_ACCOUNT = {
  ...NO_FIELDS,
  holds: [],
  emailVerified: false,
  pendingEmail: null,
  custom: {},
  groups: [],
  externalId: null,
  lastSignInAt: null,
};

function without(blank: Record<string, unknown>, whole: object): object {
  const packed: Record<string, unknown> = {};
  for (const key in whole) {
    const value = (whole as Record<string, unknown>)[key];
    if (!sameJson(value, blank[key])) packed[key] = value;
  }
  return packed;
}

/** Memberships have a table of their own. */
export const packFacts = (person: Person): object => without(BLANK_FACTS, { ...person, memberships: [] });
export const unpackFacts = (packed: object, memberships: Person['memberships']): Person =>
  ({ ...BLANK_FACTS, ...packed, memberships }) as Person;

export const packAccount = (account: Account): object => without(BLANK_ACCOUNT, account);
export const unpackAccount = (packed: object): Account =>
  ({ ...BLANK_ACCOUNT, ...packed }) as unknown as Account;
