import { z } from 'zod';
import { mergePatch, parseInput } from '#libs/api';
import { fold, policySchema, type AnchorPolicy, type Policy, type Rules } from '#libs/arbiter';
import { patchOf } from './patch-schema.js';

export const policyPatchSchema = patchOf(policySchema).meta({ id: 'PolicyPatch' });

type PolicyPatch = z.output<typeof policyPatchSchema> | null | undefined;

const PINS = ['signInPin', 'scimPin'];

/** Null hands a key back to the preset, except that it removes a pin. */
export function draftAnchorChoices(
  current: Partial<AnchorPolicy>,
  patch: PolicyPatch,
): Partial<AnchorPolicy> {
  if (patch === null || patch?.anchor === null) return {};
  const choices = Object.entries({ ...current, ...(patch?.anchor as object | undefined) });
  return Object.fromEntries(choices.filter(([key, value]) => value !== null || PINS.includes(key)));
}

/** Names match ignoring case, so a patch of `admins` replaces or removes `Admins` too. */
function withoutNamed(groupRoles: Policy['groupRoles'], patch: unknown): Policy['groupRoles'] {
  const keyOf = (name: string): string => (name.trim().startsWith('id:') ? name.trim() : fold(name));
  const named = new Set(Object.keys(patch ?? {}).map(keyOf));
  return Object.fromEntries(Object.entries(groupRoles).filter(([name]) => !named.has(keyOf(name))));
}

export function draftPolicy(current: Policy, patch: PolicyPatch, anchor: AnchorPolicy): Policy {
  const target = { ...current, groupRoles: withoutNamed(current.groupRoles, patch?.groupRoles) };
  const merged = patch === null ? {} : (mergePatch(target, patch ?? {}) as object);
  return parseInput(z.object({ policy: policySchema }), { policy: { ...merged, anchor } }).policy;
}

/** The roles that the policy grants and the organization lacks, quoted. */
export function unknownRoles({ policy, roles }: Pick<Rules, 'policy' | 'roles'>): string[] {
  const granted = new Set([...Object.values(policy.groupRoles), ...Object.values(policy.roleClaims)]);
  return [...granted].filter((role) => !roles.includes(role)).map((role) => `"${role}"`);
}
