import { fold } from '#libs/arbiter';
import { paced } from '#libs/pace';
import { overLimit, unreadable } from '../failures.js';
import { dnKey } from '../ldap/attributes.js';
import { LIMITS } from '../limits.js';
import type { ListedGroup, Listing } from '../listing.js';
import type { PulledConnection } from '../sources.js';

/** A name that two groups have means neither: anyone who can make a group could otherwise let people in. */
function findGroup({ groups }: Listing, wanted: string): ListedGroup {
  const [name, alias, all] = [fold(wanted), dnKey(wanted), [...groups.values()]];
  const exact = all.filter(
    ({ id, aliases }) => fold(id) === name || aliases.some((each) => dnKey(each) === alias),
  );
  const [first, second] = exact.length ? exact : all.filter((group) => fold(group.name) === name);
  if (first && !second) return first;
  throw unreadable(
    first
      ? `The directory has several groups named "${wanted}". Name the one that you mean by its id, address or DN.`
      : `The directory has no group "${wanted}", or Kedge may not read it. Correct the pull's list of groups.`,
  );
}

/** Who of a complete listing belongs, and which groups each is in. */
export class Scope {
  /** The groups to keep: all, or where not everyone belongs, those that have a member who does. */
  readonly groups = new Set<ListedGroup>();
  private readonly outsiders = new Set<string>();
  private readonly parents = new Map<string, ListedGroup[]>();
  private readonly reached = new Map<ListedGroup, Set<ListedGroup>>();
  private readonly ofEveryone: ListedGroup[] = [];
  private memberships = 0;

  private constructor(
    private readonly listing: Listing,
    private readonly follows: boolean,
  ) {}

  static async of(listing: Listing, { pull, policy }: PulledConnection): Promise<Scope> {
    const scope = new Scope(listing, policy.nestedGroups === 'follow');
    const wanted: ListedGroup[] = [];
    await paced(pull.groups, (name) => wanted.push(findGroup(listing, name)));
    await paced(listing.groups.values(), (group) => scope.index(group));
    await paced(listing.ids(), (id) => scope.place(id, wanted));
    if (!wanted.length && !listing.assigned)
      for (const group of listing.groups.values()) scope.groups.add(group);
    return scope;
  }

  includes(id: string): boolean {
    return this.listing.has(id) && !this.outsiders.has(id);
  }

  groupsOf(id: string): Set<ListedGroup> {
    const groups = new Set<ListedGroup>();
    for (const direct of [...(this.parents.get(id) ?? []), ...this.ofEveryone])
      for (const group of this.reach(direct)) groups.add(group);
    return groups;
  }

  private index(group: ListedGroup): void {
    if (group.hasEveryone) this.ofEveryone.push(group);
    for (const member of group.members)
      if (!this.parents.get(member)?.push(group)) this.parents.set(member, [group]);
    group.members = [];
  }

  private place(id: string, wanted: ListedGroup[]): void {
    const [groups, { assigned }] = [this.groupsOf(id), this.listing];
    // Entra lets in the direct members of an assigned group, and no others.
    const isAssigned =
      !assigned || assigned.has(id) || this.parents.get(id)?.some((group) => assigned.has(group.id));
    if (!isAssigned || (wanted.length && !wanted.some((group) => groups.has(group)))) this.outsiders.add(id);
    else for (const group of groups) this.groups.add(group);
    this.count(groups.size);
  }

  /** The group and all that it is in. A set visits what is added to it meanwhile, and nothing twice. */
  private reach(start: ListedGroup): Set<ListedGroup> {
    let reached = this.reached.get(start);
    if (reached) return reached;
    this.reached.set(start, (reached = new Set([start])));
    if (this.follows)
      for (const { id } of reached) for (const parent of this.parents.get(id) ?? []) reached.add(parent);
    this.count(reached.size - 1);
    return reached;
  }

  private count(memberships: number): void {
    if ((this.memberships += memberships) > LIMITS.memberships)
      throw overLimit(LIMITS.memberships, 'memberships, nested ones included');
  }
}
