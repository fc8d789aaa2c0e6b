import { fold, isCustomField, type SignInStatement } from '#libs/arbiter';
import { readSignIn, type Connection, type Identity, type SignInReading } from '#libs/connections';
import { toStorable } from '#libs/failures';
import type { AssertionContent, ResponseResult } from '#libs/saml';
import type { Check, Findings, Profile } from './schemas.js';

/** What came of checking an IdP's answer. */
export interface Evidence {
  checks: Check[];
  /** Set only when the IdP is known to have said it. */
  identity?: Identity;
  unverified?: Identity;
}

export type Verified = Evidence & { identity: Identity };

export const identityOf = ({ nameId, attributes, friendlyNames }: AssertionContent): Identity => ({
  nameId: nameId?.value ?? null,
  nameIdFormat: nameId?.format ?? null,
  attributes,
  friendlyNames,
});

export const evidenceOfRefused = ({ checks, unverified }: ResponseResult & { ok: false }): Evidence => ({
  checks,
  unverified: unverified ? identityOf(unverified) : undefined,
});

function profileOf({ fields, groups, roleClaims }: SignInStatement): Profile {
  const entries = Object.entries(fields) as [string, string][];
  const custom = entries.filter(([name]) => isCustomField(name));
  return {
    ...Object.fromEntries(entries.filter(([name]) => !isCustomField(name))),
    custom: Object.fromEntries(custom.map(([name, value]) => [name.slice('custom.'.length), value])),
    groups: Array.isArray(groups) ? groups : [],
    groupsOverage: groups === 'unknown',
    roleClaims: roleClaims ?? [],
  };
}

const subjectOf = (identity?: Identity): Pick<Findings, 'nameId' | 'nameIdFormat' | 'attributes'> => ({
  nameId: identity?.nameId ?? null,
  nameIdFormat: identity?.nameIdFormat ?? null,
  attributes: identity?.attributes ?? {},
});

export function findingsOf(
  connection: Connection,
  { checks, identity, unverified }: Evidence,
  reading: SignInReading | undefined = identity && readSignIn(connection, identity),
): Findings {
  return {
    checks,
    ...subjectOf(identity),
    unverified: unverified ? subjectOf(unverified) : null,
    anchor: reading?.statement.anchor ?? null,
    pin: reading?.statement.pin ?? null,
    profile: reading ? profileOf(reading.statement) : null,
    mapping: reading?.trace ?? [],
  };
}

/** The name by which an erasure finds a stored report. */
export function anchorKeyOf({ anchor, nameId, unverified }: Findings): string | null {
  const name = anchor ?? nameId ?? unverified?.nameId;
  return name ? fold(toStorable(name, 512)) : null;
}
