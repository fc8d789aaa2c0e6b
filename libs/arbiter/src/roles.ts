import { groupSideOf } from './field-owners.js';
import { fold } from './keys.js';
import type { Person } from './person.js';
import type { Policy, Rules } from './policy.js';

/** One reason for a role. */
export interface Grant {
  role: string;
  via: 'group' | 'claim';
  value: string;
}

type RoleIndex = Record<'names' | 'ids' | 'claims', Map<string, string[]>>;
const indexes = new WeakMap<Policy, RoleIndex>();

/** Names and ids are kept apart, so that nobody gains a role by naming a group `id:…`. */
function indexOf(policy: Policy): RoleIndex {
  const cached = indexes.get(policy);
  if (cached) return cached;
  const index: RoleIndex = { names: new Map(), ids: new Map(), claims: new Map() };
  const add = (map: Map<string, string[]>, key: string, role: string): unknown =>
    map.set(fold(key), [...(map.get(fold(key)) ?? []), role]);
  for (const [key, role] of Object.entries(policy.groupRoles)) {
    if (key.startsWith('id:')) add(index.ids, key.slice(3), role);
    else add(index.names, key, role);
  }
  for (const [claim, role] of Object.entries(policy.roleClaims)) add(index.claims, claim, role);
  indexes.set(policy, index);
  return index;
}

export function groupsOf(person: Person, policy: Policy): string[] {
  const side = groupSideOf(person, policy);
  const stated = side === 'scim' ? person.memberships.map(({ name }) => name) : (person.signIn?.groups ?? []);
  return [...new Set(person.admin.groups ?? stated)].sort();
}

/** The groups that may grant a role. A value from a sign-in may be a name or an id. */
function grantingGroups(person: Person, policy: Policy): { name: string; externalId: string | null }[] {
  if (!person.admin.groups && groupSideOf(person, policy) === 'scim') return person.memberships;
  const values = person.admin.groups ?? (person.signIn?.groupsUnknown ? [] : (person.signIn?.groups ?? []));
  return values.map((value) => ({ name: value, externalId: value }));
}

export function grantsOf(person: Person, { policy }: Rules): Grant[] {
  const { names, ids, claims } = indexOf(policy);
  const rolesFor = (map: Map<string, string[]>, key: string | null): string[] =>
    (map.size && key !== null && map.get(fold(key))) || [];
  const side = groupSideOf(person, policy);
  return [
    ...grantingGroups(person, policy).flatMap(({ name, externalId }) =>
      [...rolesFor(names, name), ...rolesFor(ids, externalId)].map((role): Grant => ({
        role,
        via: 'group',
        value: name,
      })),
    ),
    ...((side && person[side]?.roleClaims) ?? []).flatMap((value) =>
      rolesFor(claims, value).map((role): Grant => ({ role, via: 'claim', value })),
    ),
  ];
}

/** The highest mapped role wins. The default applies only when nothing maps. */
export function resolveRole(
  person: Person,
  rules: Rules,
): { role: string; source: 'override' | 'mapping' | 'default' } {
  const override = person.admin.role;
  if (override !== null && rules.roles.includes(override)) return { role: override, source: 'override' };
  const grants = grantsOf(person, rules);
  const role = rules.roles.find((candidate) => grants.some((grant) => grant.role === candidate));
  return role === undefined ? { role: rules.defaultRole, source: 'default' } : { role, source: 'mapping' };
}
