import { z } from 'zod';
import { toStorable } from '#libs/failures';
import { overLimit } from '../failures.js';
import { LIMITS } from '../limits.js';

/** Graph's properties, in the order in which a mirror packs them. */
export const USER_PROPERTIES = [
  'accountEnabled',
  'userPrincipalName',
  'mail',
  'givenName',
  'surname',
  'displayName',
  'jobTitle',
  'companyName',
  'department',
  'employeeId',
  'businessPhones',
  'mobilePhone',
  'streetAddress',
  'city',
  'state',
  'postalCode',
  'country',
  'preferredLanguage',
] as const;

export type MirroredUser = Record<(typeof USER_PROPERTIES)[number], string | boolean | null>;

const id = z.string().min(1).max(256);
const removed = z.object({ reason: z.string().nullish() }).nullish();

export const userChangeSchema = z.looseObject({ id, '@removed': removed });
export const groupChangeSchema = z.object({
  id,
  '@removed': removed,
  displayName: z.string().nullish(),
  'members@delta': z.array(z.object({ id, '@removed': removed })).nullish(),
});

export interface MirroredGroup {
  name: string;
  members: Set<string>;
  /** Soft-deleted. Its members are kept, as a restore need not repeat them. */
  deleted: boolean;
}

function storable(value: unknown): string | boolean | null {
  const single: unknown = Array.isArray(value) ? value[0] : value;
  return typeof single === 'string' ? toStorable(single, 1025) : typeof single === 'boolean' ? single : null;
}

/** A tenant as its delta queries have described it, so that each pull still compares a complete listing. */
export class Mirror {
  /** Packed as JSON lists. */
  readonly users = new Map<string, string>();
  readonly groups = new Map<string, MirroredGroup>();
  links: { users?: string; groups?: string } = {};
  builtAt = Date.now();
  changed = true;
  /** It was loaded, not built by this pull. */
  stored = false;
  private memberships = 0;

  user(userId: string): MirroredUser {
    const values = JSON.parse(this.users.get(userId) ?? '[]') as (string | boolean | null)[];
    const user = {} as MirroredUser;
    USER_PROPERTIES.forEach((name, at) => (user[name] = values[at] ?? null));
    return user;
  }

  /** A property that is absent keeps its value, and one that is null loses it. */
  applyUser(change: z.output<typeof userChangeSchema>): void {
    if (change['@removed']) return void (this.changed = this.users.delete(change.id) || this.changed);
    const earlier = this.user(change.id);
    const packed = JSON.stringify(
      USER_PROPERTIES.map((name) => (name in change ? storable(change[name]) : earlier[name])),
    );
    this.changed ||= packed !== this.users.get(change.id);
    this.users.set(change.id, packed);
    if (this.users.size > LIMITS.people) throw overLimit(LIMITS.people, 'people');
  }

  /** A large group comes again and again, each time with some of its members. */
  applyGroup(change: z.output<typeof groupChangeSchema>): void {
    this.changed = true;
    if (change['@removed']?.reason === 'deleted') return void this.groups.delete(change.id);
    const group = this.groups.get(change.id) ?? { name: '', members: new Set<string>(), deleted: false };
    group.name = toStorable(change.displayName ?? group.name, 512);
    group.deleted = Boolean(change['@removed']);
    const before = group.members.size;
    for (const member of change['members@delta'] ?? [])
      group.members[member['@removed'] ? 'delete' : 'add'](member.id);
    this.groups.set(change.id, group);
    this.memberships += group.members.size - before;
    if (this.groups.size > LIMITS.groups) throw overLimit(LIMITS.groups, 'groups');
    if (this.memberships > LIMITS.memberships) throw overLimit(LIMITS.memberships, 'memberships');
  }
}
