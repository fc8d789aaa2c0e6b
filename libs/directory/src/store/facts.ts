import { z } from 'zod';
import {
  blankLink,
  blankPerson,
  HOLDS,
  NO_FIELDS,
  ORIGINS,
  type Hold,
  type Link,
  type Person,
} from '#libs/arbiter';
import type { JsonObject } from '#libs/scim-schema';
import type { Account } from '../account.js';
import { sameJson } from './same-json.js';

/*
 * The stored form of people and links. Most of a record is blank, and leaving that out halves the row. These blanks
 * are therefore part of the format: a key may be added, but none may change its value.
 *
 * Version 1 has no `version`. It held a person and their only link in one object, which both rows still carry.
 */
const VERSION = 2;
const LINK_HOLDS_IN_VERSION_1: Hold[] = ['scim', 'review'];

const blank = blankLink('', { id: '', revision: 0 });
const { id, connectionId, scimId, revision, ...BLANK_LINK } = blank;
const { id: personId, homeLinkId, createdVia, ...BLANK_PERSON } = { ...blankPerson(blank, 'jit'), links: [] };
const BLANK_ACCOUNT = {
  ...NO_FIELDS,
  holds: [],
  cutAt: null,
  emailVerified: false,
  pendingEmail: null,
  custom: {},
  groups: [],
  externalId: null,
  lastSignInAt: null,
};

const [text, texts, fields] = [z.string().nullable(), z.array(z.string()), z.record(z.string(), z.string())];
const both = {
  version: z.literal(VERSION).optional(),
  holds: z.array(z.enum(HOLDS)),
  deletedAt: text,
  lastSignInAt: text,
};

const linkSchema = z.object({
  ...both,
  revision: z.int(),
  aliases: texts,
  moved: z.boolean(),
  grace: z
    .object({ until: z.string(), reportedAt: z.string(), holds: both.holds, deleted: z.boolean() })
    .nullable(),
  lastGroups: z.array(z.looseObject({ id: z.string(), name: z.string(), externalId: text })).nullable(),
  anchors: z.array(
    z.object({ key: z.string(), value: z.string(), state: z.enum(['current', 'old', 'free']) }),
  ),
  pins: z.object({ scim: text, signIn: text }),
  pulledId: text,
  previous: z.object({ directoryId: z.string(), profileId: text }).nullable(),
  scim: z
    .object({
      anchorKey: z.string(),
      userName: z.string(),
      externalId: text.default(null),
      fields,
      roleClaims: texts,
    })
    .nullable(),
  groupedByScim: z.boolean(),
  signIn: z
    .object({
      anchorKey: z.string(),
      fields,
      emailStated: z.boolean(),
      emailUnverified: z.literal(true).optional(),
      groups: texts,
      groupsUnknown: z.boolean(),
      roleClaimsUnknown: z.literal(true).optional(),
      roleClaims: texts,
      identifiers: fields,
    })
    .nullable(),
});

const personSchema = z.object({
  ...both,
  homeLinkId: z.string(),
  createdVia: z.enum(ORIGINS),
  admittedAt: text,
  mergedInto: text,
  erased: z.boolean(),
  traces: z.object({ hashes: texts, connectionId: text }).nullable(),
  admin: z.object({
    initial: fields,
    overrides: fields,
    groups: texts.nullable(),
    role: text,
    externalId: text,
  }),
  email: z.object({ accepted: text, rejected: texts }),
  distinctFrom: texts,
  unlinkedFrom: texts,
  resumedAt: text,
  excusedFrom: text,
});

const [LINK, PERSON] = [z.compile(linkSchema), z.compile(personSchema)];

type LinkColumns = Pick<Link, 'id' | 'connectionId' | 'scimId' | 'memberships'>;

export function parseLink(facts: object, columns: LinkColumns, document: JsonObject | null): Link {
  const { version, ...stored } = LINK.parse(Object.assign({}, BLANK_LINK, facts));
  const link = Object.assign(stored, columns);
  if (version) return link;
  const externalId = typeof document?.externalId === 'string' ? document.externalId : null;
  const holds = link.holds.filter((hold) => LINK_HOLDS_IN_VERSION_1.includes(hold));
  return { ...link, holds, scim: link.scim && { ...link.scim, externalId } };
}

export function parsePerson(facts: object, id: string, links: Link[]): Person {
  const { version, ...stored } = PERSON.parse(Object.assign({ homeLinkId: id }, BLANK_PERSON, facts));
  const person = Object.assign(stored, { id, links });
  if (version) return person;
  const holds = person.holds.filter((hold) => !LINK_HOLDS_IN_VERSION_1.includes(hold));
  const traces = person.erased ? { hashes: [], connectionId: links[0]?.connectionId ?? null } : null;
  return { ...person, holds, traces };
}

/** Adds to `packed` what is not blank. `columns` are stored apart. */
function pack(
  packed: Record<string, unknown>,
  whole: object,
  blanks: Record<string, unknown>,
  columns: string[] = [],
): object {
  for (const key in whole) {
    const value = (whole as Record<string, unknown>)[key];
    if (!columns.includes(key) && !sameJson(value, blanks[key])) packed[key] = value;
  }
  return packed;
}

export const packLink = (link: Link): object =>
  pack({ version: VERSION }, link, BLANK_LINK, ['id', 'connectionId', 'scimId', 'memberships']);

export const packPerson = (person: Person): object =>
  pack({ version: VERSION }, person, BLANK_PERSON, [
    'id',
    'links',
    ...(person.homeLinkId === person.id ? ['homeLinkId'] : []),
  ]);

/** The account is only what events last reported. One from version 1 lacks `roles`. */
export const packAccount = (account: Account): object => pack({}, account, BLANK_ACCOUNT);
export const unpackAccount = (packed: object): Account =>
  Object.assign({}, BLANK_ACCOUNT, packed) as unknown as Account;
