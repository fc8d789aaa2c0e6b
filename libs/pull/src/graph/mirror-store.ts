import { deflateSync, inflateSync } from 'node:zlib';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { SCHEDULED_PULLS, type Connection } from '#libs/connections';
import { Database, type Transaction } from '#libs/database';
import { Vault } from '#libs/secrets';
import { paced } from '#libs/pace';
import { inBatches } from '../batches.js';
import { Mirror } from './mirror.js';

const PURPOSE = 'pull-mirror';
/** A full listing each day mends whatever a delta query has missed. */
const MAX_AGE_MS = 86_400_000;
const PART_SIZE = 1000;

const headSchema = z.object({
  version: z.literal(1),
  source: z.string(),
  builtAt: z.number(),
  links: z.object({ users: z.string().optional(), groups: z.string().optional() }),
});

/** A user and their packed properties, or a group with some of its members. */
type Piece = [id: string, packed: string] | [id: string, name: string, deleted: boolean, members: string[]];

const CREATE_HEAD = `
  insert into pull_mirrors (connection_id, organization_id, part, sealed) values ($1, $2, 0, $3)
  on conflict (connection_id, part) do update set sealed = $3`;
// A mirror that was erased during its pull stays erased. Its head alone would stand for an empty directory.
const UPDATE_HEAD =
  'update pull_mirrors set sealed = $3 where connection_id = $1 and organization_id = $2 and part = 0';
const ADD_PART = `
  insert into pull_mirrors (connection_id, organization_id, part, sealed)
  select connection_id, organization_id, $2, $3 from pull_mirrors where connection_id = $1 and part = 0`;

function* partsOf({ users, groups }: Mirror): Generator<Piece[]> {
  yield* inBatches(users, PART_SIZE);
  let [part, size] = [[] as Piece[], 0];
  for (const [id, { name, deleted, members }] of groups) {
    for (const some of members.size ? inBatches(members, PART_SIZE) : [[]]) {
      part.push([id, name, deleted, some]);
      if ((size += some.length + 5) < PART_SIZE * 5) continue;
      yield part;
      [part, size] = [[], 0];
    }
  }
  if (part.length) yield part;
}

/** For the erasure of a person, whom any of the organization's mirrors may hold. The next pulls list afresh. */
export function eraseMirrors(tx: Transaction, organizationId: string): void {
  // The heads first, which waits for a pull that is saving its parts.
  tx.send('delete from pull_mirrors where organization_id = $1 and part = 0', [organizationId]);
  tx.send('delete from pull_mirrors where organization_id = $1', [organizationId]);
}

/** Keeps each connection's mirror. Part 0 holds the delta links, and is all that an unchanged pull rewrites. */
@Injectable()
export class MirrorStore {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
  ) {}

  /** Nothing, if there is none of this `source`, or it is due to be built again. */
  async load({ id }: Connection, source: string): Promise<Mirror | undefined> {
    const [first, ...rest] = await this.database.query<{ sealed: string }>(
      'select sealed from pull_mirrors where connection_id = $1 order by part',
      [id],
    );
    const head = first && headSchema.safeParse(this.open(first.sealed)).data;
    if (head?.source !== source || Date.now() - head.builtAt > MAX_AGE_MS) return undefined;
    const mirror = new Mirror();
    await paced(rest, ({ sealed }) => {
      for (const piece of this.open(sealed) as Piece[]) {
        if (piece.length === 2) mirror.users.set(...piece);
        else {
          const [groupId, name, deleted, members] = piece;
          const group = mirror.groups.get(groupId) ?? { name, deleted, members: new Set<string>() };
          for (const member of members) group.members.add(member);
          mirror.groups.set(groupId, group);
        }
      }
    });
    return Object.assign(mirror, { links: head.links, builtAt: head.builtAt, changed: false, stored: true });
  }

  /** Returns the write, for the pull's own transaction. */
  async prepare(
    { id, organizationId }: Connection,
    source: string,
    mirror: Mirror,
  ): Promise<(tx: Transaction) => void> {
    const head = this.seal({ version: 1, source, builtAt: mirror.builtAt, links: mirror.links });
    const [{ changed, stored }, parts] = [mirror, [] as string[]];
    if (changed) await paced(partsOf(mirror), (part) => parts.push(this.seal(part)));
    return (tx) => {
      tx.send(stored ? UPDATE_HEAD : CREATE_HEAD, [id, organizationId, head]);
      if (changed) tx.send('delete from pull_mirrors where connection_id = $1 and part > 0', [id]);
      parts.forEach((sealed, at) => tx.send(ADD_PART, [id, at + 1, sealed]));
    };
  }

  /** The connections that have a mirror, and that no pull is going to look at by itself. */
  async unscheduled(): Promise<string[]> {
    const rows = await this.database.query<{ id: string }>(
      `select connection_id as id from pull_mirrors where part = 0 except select id from (${SCHEDULED_PULLS}) c`,
    );
    return rows.map(({ id }) => id);
  }

  async forget(connectionId: string): Promise<void> {
    await this.database.query('delete from pull_mirrors where connection_id = $1', [connectionId]);
  }

  private seal(value: unknown): string {
    return this.vault.seal(PURPOSE, deflateSync(JSON.stringify(value), { level: 1 }).toString('base64'));
  }

  private open(sealed: string): unknown {
    return JSON.parse(inflateSync(Buffer.from(this.vault.open(PURPOSE, sealed), 'base64')).toString());
  }
}
