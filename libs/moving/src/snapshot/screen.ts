import { parseInput } from '#libs/api';
import { anchorKeyOf, fold } from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import type { SnapshotGroup, SnapshotUser } from '#libs/directory';
import { fail, Failure } from '#libs/failures';
import { isObject, scimView } from '#libs/scim-schema';
import { giveWay } from '#libs/pace';
import type { Unparsed } from '../json/json-span.js';
import { Census } from './census.js';
import { readablePartOf, readUser } from './resources.js';
import { groupSchema, type Problem } from './schemas.js';

const FAULTS_NAMED = 20;
const PER_TURN = 100;

export interface Resources {
  users: Iterable<Unparsed>;
  groups: Iterable<Unparsed>;
}

/** A snapshot that has been read through once. It holds ids and places, and none of the resources. */
export class Screened {
  /** Active users go first: where the source has a name twice, it is the active one's. */
  users: Unparsed[] = [];
  readonly groups: Unparsed[] = [];
  readonly userIds = new Set<string>();
  readonly groupIds = new Set<string>();
  /** What is left out already. */
  readonly refused: Problem[] = [];
  readonly remarks: Problem[] = [];
  readonly census = new Census();
  hasNesting = false;

  /** A member without a type is a user, unless only a group of the snapshot has that id. */
  readGroup(resource: unknown): SnapshotGroup {
    const { id, displayName, externalId = null, members } = parseInput(groupSchema, resource);
    const sorted = { users: [] as string[], groups: [] as string[] };
    for (const { value, type } of members ?? []) {
      const isGroup = type ? /^group$/i.test(type) : this.groupIds.has(value) && !this.userIds.has(value);
      sorted[isGroup ? 'groups' : 'users'].push(value);
    }
    return { scimId: id, displayName, externalId, members: members ? sorted : undefined };
  }
}

interface Entry {
  id: string;
  place: Unparsed;
  rank: number;
  names: string[];
}

class Screening {
  readonly result = new Screened();
  private readonly faults: { path: string; message: string }[] = [];

  constructor(
    private readonly connection: Connection,
    private readonly lenient: boolean,
  ) {}

  async users(places: Iterable<Unparsed>): Promise<void> {
    const { result, connection } = this;
    const entries: Entry[] = [];
    await this.each('User', places, result.userIds, (resource, given) => {
      const [user, place] = this.readUser(resource, given);
      const { anchor, userName, externalId, fields } = scimView.read(user.document, connection);
      const { provisioned, deleted, anchor: stated } = user.facts;
      if (provisioned && !deleted) result.census.add(userName, fields.email, externalId);
      const key = anchorKeyOf(
        (provisioned && !deleted ? anchor : (stated ?? anchor)) ?? '',
        connection.policy,
      );
      const names = [...new Set([key, provisioned && !deleted ? fold(userName) : ''])].filter(Boolean);
      entries.push({ id: user.scimId, place, rank: deleted ? 2 : Number(!user.active), names });
      return user.scimId;
    });

    const owners = new Map<string, string>();
    for (const { id, place, names } of entries.sort((a, b) => a.rank - b.rank)) {
      const taken = names.find((name) => owners.has(name));
      if (taken !== undefined) {
        const detail = `The user "${owners.get(taken)}" has the name "${taken}" too, and was taken instead.`;
        result.refused.push({ resource: 'User', id, code: 'duplicate_name', detail });
        continue;
      }
      for (const name of names) owners.set(name, id);
      result.users.push(place);
    }
  }

  async groups(places: Iterable<Unparsed>): Promise<void> {
    const { result } = this;
    const externalIds = new Map<string, (string | null)[]>();
    const strangers = new Set<string>();
    await this.each('Group', places, result.groupIds, (resource, place) => {
      const { scimId: id, displayName, externalId, members } = result.readGroup(resource);
      for (const member of members?.groups ?? []) strangers.add(member);
      for (const member of members?.users ?? []) if (!result.userIds.has(member)) strangers.add(member);
      const namesakes = externalIds.get(fold(displayName)) ?? [];
      if (namesakes.some((other) => !other || !externalId || other === externalId)) {
        const detail = `Another group is named "${displayName}". Two may share a name only if each has its own externalId.`;
        result.refused.push({ resource: 'Group', id, code: 'duplicate_name', detail });
      } else {
        externalIds.set(fold(displayName), [...namesakes, externalId]);
        result.groups.push(place);
      }
      return id;
    });
    result.hasNesting = [...strangers].some((id) => result.groupIds.has(id));
  }

  finish(): Screened {
    const errors = this.faults;
    if (!errors.length) return this.result;
    throw fail('invalid_request', errors.map(({ path, message }) => `${path}: ${message}`).join('; '), {
      errors,
    });
  }

  private readUser(resource: unknown, place: Unparsed): [SnapshotUser, Unparsed] {
    try {
      return [readUser(resource, this.connection), place];
    } catch (error) {
      if (!this.lenient || !(error instanceof Failure) || !isObject(resource)) throw error;
      const [readable, dropped] = readablePartOf(resource, this.connection);
      const user = readUser(readable, this.connection);
      const detail = `Taken without ${dropped.join(', ')}. ${error.message}`;
      this.result.remarks.push({ resource: 'User', id: user.scimId, code: 'attributes_dropped', detail });
      return [user, { parse: () => readablePartOf(place.parse() as typeof resource, this.connection)[0] }];
    }
  }

  /** `read` returns the resource's id, or throws. */
  private async each(
    type: Problem['resource'],
    places: Iterable<Unparsed>,
    ids: Set<string>,
    read: (resource: unknown, place: Unparsed) => string,
  ): Promise<void> {
    let index = 0;
    for (const place of places) {
      if (this.faults.length >= FAULTS_NAMED) return;
      const resource = place.parse();
      try {
        const id = read(resource, place);
        if (ids.has(id)) throw fail('invalid_request', `id: "${id}" is listed twice.`);
        ids.add(id);
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        const id = String(isObject(resource) && resource.id);
        if (this.lenient) {
          ids.add(id);
          this.result.refused.push({ resource: type, id, code: 'unreadable', detail: error.message });
        } else this.faults.push({ path: `${type.toLowerCase()}s.${index}`, message: error.message });
      }
      if (++index % PER_TURN === 0) await giveWay();
    }
  }
}

/**
 * Reads every resource before any is written, and throws if one cannot be read. What another product has stored
 * cannot be put right by the operator: so `lenient` leaves out just the attribute or the resource, and says so.
 */
export async function screen(
  resources: Resources,
  connection: Connection,
  lenient = false,
): Promise<Screened> {
  const screening = new Screening(connection, lenient);
  await screening.users(resources.users);
  await screening.groups(resources.groups);
  return screening.finish();
}
