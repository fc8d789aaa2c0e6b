import { domainToASCII } from 'node:url';
import { resolveEmail } from './email-change.js';
import { fieldNamesOf, resolveField } from './field-owners.js';
import { isCustomField, PROFILE_FIELDS, type Fields, type ProfileField } from './fields.js';
import { fold } from './keys.js';
import { statusOf, type Hold, type Origin, type Person, type Status } from './person.js';
import type { Policy, Rules } from './policy.js';
import { groupsOf, resolveRole } from './roles.js';

/** What the application sees: a pure function of a settled person and the rules. */
export interface Profile extends Record<ProfileField, string | null> {
  status: Status;
  holds: Hold[];
  emailVerified: boolean;
  pendingEmail: string | null;
  custom: Record<string, string>;
  groups: string[];
  role: string;
  externalId: string | null;
  createdVia: Origin;
  lastSignInAt: string | null;
}

export const NO_FIELDS = Object.fromEntries(PROFILE_FIELDS.map((name) => [name, null])) as Record<
  ProfileField,
  string | null
>;

const isVerified = (email: string | null, { verifiedDomains }: Rules): boolean =>
  email !== null && verifiedDomains.includes(domainToASCII(email.slice(email.lastIndexOf('@') + 1)));

export function profileOf(person: Person, rules: Rules): Profile {
  const fields = { ...NO_FIELDS };
  const custom: Record<string, string> = {};
  for (const name of fieldNamesOf(person)) {
    const { value } = resolveField(name, person, rules.policy);
    if (!isCustomField(name)) fields[name] = value;
    else if (value !== null) custom[name.slice('custom.'.length)] = value;
  }
  const { email, pendingEmail } = resolveEmail(person, rules.policy);
  return {
    status: statusOf(person),
    holds: person.holds,
    ...fields,
    email,
    emailVerified: isVerified(email, rules),
    pendingEmail,
    custom,
    groups: person.deletedAt ? [] : groupsOf(person, rules.policy),
    role: resolveRole(person, rules).role,
    externalId: person.admin.externalId,
    createdVia: person.createdVia,
    lastSignInAt: person.lastSignInAt,
  };
}

/** The fields that have a value, by name. */
export function fieldsOf(person: Person, policy: Policy): Fields {
  const fields: Fields = {};
  for (const name of fieldNamesOf(person)) {
    const value =
      name === 'email' ? resolveEmail(person, policy).email : resolveField(name, person, policy).value;
    if (value !== null) fields[name] = value;
  }
  return fields;
}

/** The address by which a newcomer is taken for this record. It needs no policy, as the record may be another connection's. */
export function emailKeyOf({ admin, email, scim, signIn, mergedInto }: Person): string | null {
  const address =
    admin.overrides.email ||
    (email.accepted ?? scim?.fields.email ?? signIn?.fields.email ?? admin.initial.email);
  return address && !mergedInto ? fold(address) : null;
}
