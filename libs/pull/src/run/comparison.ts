import { anchorKeyOf, directoryIdOf, fold, isClaimed, pulledIdOf, shownAnchor } from '#libs/arbiter';
import type { Membership, PullSource, PullVerdict } from '#libs/arbiter';
import { sameJson, type ComparedLink } from '#libs/directory';
import { giveWay, paced } from '#libs/pace';
import type { ListedPerson, Listing } from '../listing.js';
import { readAhead } from '../batches.js';
import type { Report } from '../report.js';
import type { PulledConnection } from '../sources.js';
import { Matcher, type Match } from './matcher.js';
import type { Scope } from './scope.js';
import { anchorValueOf, documentOf, faultOf, nameOf, sourceOf } from './translation.js';

export interface PlannedHold extends PullVerdict {
  userId: string;
  linkId: string;
  name: string;
  detail: string | null;
}

/** Works out, without a lock, who may need a write. The door decides each again, on the record as it then is. */
export class Comparison {
  readonly cuts: PlannedHold[] = [];
  readonly lifts: PlannedHold[] = [];
  /** By the directory's id, the record that seems to be theirs. */
  readonly updates = new Map<string, string>();
  readonly creates: string[] = [];
  /** How many of the cuts are of accounts that are active, with no cut waiting. */
  losses = 0;
  /** An earlier cut waits for the brake's review, and still stands. */
  waiting = false;
  private readonly found = new Set<string>();
  private readonly source: PullSource;
  private readonly matcher: Matcher;
  private readonly externalIds: Map<string, string | null>;

  /** Without a `scope` the listing is incomplete, and only says who is disabled. */
  constructor(
    private readonly connection: PulledConnection,
    private readonly read: { listing: Listing; scope?: Scope; startedAt: Date },
    storedGroups: Membership[],
    private readonly report: Report,
  ) {
    this.source = sourceOf(connection);
    this.matcher = new Matcher(read.listing, connection, this.source);
    this.externalIds = new Map(storedGroups.map(({ id, externalId }) => [id, externalId]));
  }

  async compare(pages: AsyncIterable<ComparedLink[]>): Promise<void> {
    for await (const links of readAhead(pages)) {
      await this.matcher.prepare(links);
      await paced(links, (stored) => this.compareLink(stored));
      await giveWay();
    }
    const { listing, scope } = this.read;
    await paced(
      listing.ids(),
      (id) => scope?.includes(id) && !this.found.has(id) && this.addStranger(listing.person(id)),
    );
  }

  private get provisions(): boolean {
    return this.connection.pull.mode === 'provision';
  }

  private compareLink(stored: ComparedLink): void {
    const [{ link, status, createdAt }, { scope, startedAt }] = [stored, this.read];
    if (link.deletedAt || (status === 'deleted' && !isClaimed(link))) return;
    const match = this.matcher.find(stored);
    if (!scope)
      return match?.person.active === false && match.by !== 'guess'
        ? this.cut(stored, 'Disabled or expired in the directory.', match)
        : undefined;
    // Someone who first signed in during the listing may have been hired after their page was read.
    if (!match) return createdAt < startedAt ? this.cut(stored, 'Not in the directory.') : undefined;
    const { person } = match;
    if (!scope.includes(person.id))
      return this.cut(stored, 'In none of the chosen or assigned groups.', match);
    if (!person.active) this.cut(stored, 'Disabled or expired in the directory.', match);
    if (this.provisions && match.by !== 'guess') this.provision(stored, person, scope);
    else if (person.active) this.verify(stored, match);
    if (!this.provisions) this.found.add(person.id);
  }

  private planned(
    { link, userId, email }: ComparedLink,
    match: Match | undefined,
  ): Omit<PlannedHold, 'hold' | 'detail'> {
    // In `provision` it is the write that says who a link is, as the arbiter may refuse it.
    const remembers =
      match &&
      match.by !== 'guess' &&
      !this.provisions &&
      directoryIdOf(link, this.source) !== match.person.id;
    return {
      userId,
      linkId: link.id,
      name: email ?? shownAnchor(link)?.value ?? userId,
      pulledId: remembers ? pulledIdOf(this.source, match.person.id) : undefined,
    };
  }

  private cut(stored: ComparedLink, detail: string, match?: Match): void {
    const { link, status } = stored;
    const hold = this.provisions && (isClaimed(link) || link.holds.includes('scim')) ? 'scim' : 'pull';
    this.waiting ||= link.grace !== null;
    if (link.holds.includes(hold)) return;
    this.cuts.push({ ...this.planned(stored, match), hold, detail });
    if (status === 'active' && !link.grace) this.losses++;
  }

  private provision(
    { link, userId, document, groupIds }: ComparedLink,
    person: ListedPerson,
    scope: Scope,
  ): void {
    this.found.add(person.id);
    const anchor = anchorValueOf(person, this.connection);
    const [groups, stored] = [
      scope.groupsOf(person.id),
      new Set(groupIds.map((id) => this.externalIds.get(id))),
    ];
    const same =
      link.pins.scim === person.id &&
      link.pulledId === pulledIdOf(this.source, person.id) &&
      link.scim?.anchorKey === (anchor && anchorKeyOf(anchor, this.connection.policy)) &&
      !(person.active && (link.holds.includes('scim') || link.holds.includes('pull'))) &&
      groups.size === groupIds.length &&
      [...groups].every(({ id }) => stored.has(id)) &&
      sameJson(document, documentOf(person));
    if (!same && this.isWritable(person)) this.updates.set(person.id, userId);
  }

  private verify(stored: ComparedLink, match: Match): void {
    const [{ link, userId, email }, { person }] = [stored, match];
    const planned = this.planned(stored, match);
    if (planned.pulledId || link.holds.includes('pull'))
      this.lifts.push({ ...planned, hold: null, detail: null });
    if (this.provisions) return;
    const stated = link.scim?.fields ?? link.signIn?.fields ?? {};
    const differs = (ours?: string | null, theirs?: string): boolean =>
      Boolean(ours && theirs && fold(ours) !== fold(theirs));
    const details = [
      link.holds.includes('scim') && 'SCIM has deactivated them, but the directory has not.',
      differs(email, person.email) && `The directory has the email ${person.email}.`,
      (differs(stated.givenName, person.givenName) || differs(stated.familyName, person.familyName)) &&
        `The directory calls them ${[person.givenName, person.familyName].join(' ').trim()}.`,
    ].filter(Boolean);
    if (details.length)
      this.report.add({ kind: 'differences', name: planned.name, userId, detail: details.join(' ') });
  }

  private addStranger(person: ListedPerson): void {
    if (this.provisions) {
      if (this.isWritable(person)) this.creates.push(person.id);
    } else if (person.active) {
      this.report.add({
        kind: 'differences',
        name: nameOf(person),
        userId: null,
        detail: 'In the directory, but has no account.',
      });
    }
  }

  private isWritable(person: ListedPerson): boolean {
    const detail = faultOf(person);
    if (detail && person.active)
      this.report.add({ kind: 'refused', name: nameOf(person), userId: null, detail });
    return !detail;
  }
}
