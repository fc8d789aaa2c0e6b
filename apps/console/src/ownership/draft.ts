import type { Policy } from '../api/types';

/** A role mapping while it is edited, when a row may be blank or repeat another. */
export type RoleRows = [name: string, role: string][];

export interface Draft extends Omit<Policy, 'groupRoles' | 'roleClaims'> {
  groupRoles: RoleRows;
  roleClaims: RoleRows;
}

export interface DraftProps {
  draft: Draft;
  change: (part: Partial<Draft>) => void;
}

export const draftOf = (policy: Policy): Draft => ({
  ...policy,
  groupRoles: Object.entries(policy.groupRoles),
  roleClaims: Object.entries(policy.roleClaims),
});

const mappingOf = (rows: RoleRows): Record<string, string> =>
  Object.fromEntries(rows.map(([name, role]) => [name.trim(), role]).filter(([name]) => name));

export const policyOf = (draft: Draft): Policy => ({
  ...draft,
  groupRoles: mappingOf(draft.groupRoles),
  roleClaims: mappingOf(draft.roleClaims),
});

/** Whether an earlier row has the same name, and so would be lost. Group names match ignoring case; ids do not. */
export function repeatsEarlier(rows: RoleRows, index: number, kind: 'groupRoles' | 'roleClaims'): boolean {
  const keys = rows
    .map(([name]) => name.trim())
    .map((name) => (kind === 'groupRoles' && !name.startsWith('id:') ? name.toLowerCase() : name));
  return Boolean(keys[index]) && keys.indexOf(keys[index]!) < index;
}

export const hasRepeats = (draft: Draft): boolean =>
  (['groupRoles', 'roleClaims'] as const).some((kind) =>
    draft[kind].some((_, index) => repeatsEarlier(draft[kind], index, kind)),
  );
