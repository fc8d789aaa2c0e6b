import { anchorKeyOf, directoryIdOf, directoryIdsOf, fold, type PullSource } from '#libs/arbiter';
import type { ComparedLink } from '#libs/directory';
import { paced } from '#libs/pace';
import type { ListedPerson, Listing } from '../listing.js';
import type { PulledConnection } from '../sources.js';
import { anchorValueOf } from './translation.js';

export interface Match {
  person: ListedPerson;
  /** An email, or a name that several have, is reason not to cut, but no proof of who someone is. */
  by: 'id' | 'name' | 'guess';
}

/** Finds a link's person in a listing: by id, and only where Kedge knows none, by name and then by email. */
export class Matcher {
  private names: Map<string, string | string[]> | undefined;

  constructor(
    private readonly listing: Listing,
    private readonly connection: PulledConnection,
    private readonly source: PullSource,
  ) {}

  /** Before `find`. The index of names is built only once some link needs it. */
  async prepare(links: ComparedLink[]): Promise<void> {
    const needsName = ({ link }: ComparedLink): boolean =>
      !link.deletedAt && !directoryIdOf(link, this.source);
    if (this.names || !links.some(needsName)) return;
    const names = (this.names = new Map<string, string | string[]>());
    const add = (key: string, id: string): void => {
      const earlier = names.get(key);
      if (Array.isArray(earlier)) earlier.push(id);
      else names.set(key, earlier ? [earlier, id] : id);
    };
    await paced(this.listing.ids(), (id) => {
      const person = this.listing.person(id);
      const [anchor, email] = [anchorValueOf(person, this.connection), person.email ?? person.userName];
      if (anchor) add(`anchor ${anchorKeyOf(anchor, this.connection.policy)}`, id);
      if (email) add(`email ${fold(email)}`, id);
    });
  }

  find({ link, email }: ComparedLink): Match | undefined {
    const id = directoryIdsOf(link, this.source).find((each) => this.listing.has(each));
    if (id) return { person: this.listing.person(id), by: 'id' };
    if (directoryIdOf(link, this.source)) return undefined;
    const named = (key: string): string[] => [this.names?.get(key) ?? []].flat();
    const byAnchor = link.anchors.flatMap(({ key, state }) =>
      state === 'current' ? named(`anchor ${key}`) : [],
    );
    const people = (byAnchor.length ? byAnchor : named(`email ${email}`))
      .slice(0, 20)
      .map((each) => this.listing.person(each));
    const person = people.find(({ active }) => active) ?? people[0];
    return person && { person, by: byAnchor.length === 1 ? 'name' : 'guess' };
  }
}
