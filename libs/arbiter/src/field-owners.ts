import { isCustomField, PROFILE_FIELDS, type FieldName } from './fields.js';
import type { Person } from './person.js';
import type { Policy, Side } from './policy.js';

export const SOURCES = ['override', 'scim', 'signIn', 'admin', 'none'] as const;
export type Source = (typeof SOURCES)[number];

export const ownerOf = (name: FieldName | 'groups', policy: Policy): Side =>
  policy.fields[name] ?? (policy.lifecycleOwner === 'jit' ? 'signIn' : 'scim');

export const otherSide = (side: Side): Side => (side === 'scim' ? 'signIn' : 'scim');

/** The profile fields, and the custom ones that any writer has stated. */
export function fieldNamesOf({ scim, signIn, admin }: Person): FieldName[] {
  const stated = Object.keys({ ...scim?.fields, ...signIn?.fields, ...admin.initial, ...admin.overrides });
  return [...PROFILE_FIELDS, ...stated.filter(isCustomField).sort()];
}

/** An override wins, then the owner. Until the owner has said anything at all, the others stand in. */
export function resolveField(
  name: FieldName,
  person: Person,
  policy: Policy,
): { value: string | null; source: Source } {
  const override = person.admin.overrides[name];
  if (override !== undefined) return { value: override || null, source: 'override' };
  const owner = ownerOf(name, policy);
  const statement = person[owner];
  if (statement) return { value: statement.fields[name] ?? null, source: owner };
  const standIn = person[otherSide(owner)]?.fields[name];
  if (standIn) return { value: standIn, source: otherSide(owner) };
  const initial = person.admin.initial[name];
  return initial ? { value: initial, source: 'admin' } : { value: null, source: 'none' };
}

/** The side whose groups and role claims count. */
export function groupSideOf(person: Person, policy: Policy): Side | undefined {
  const hasStated = { scim: person.scim !== null || person.groupedByScim, signIn: person.signIn !== null };
  const owner = ownerOf('groups', policy);
  return [owner, otherSide(owner)].find((side) => hasStated[side]);
}
