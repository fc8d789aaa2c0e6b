import type { Link, Membership, Person } from '#libs/arbiter';
import { prepared, type Queryable } from '#libs/database';
import type { JsonObject } from '#libs/scim-schema';
import { giveWay } from '#libs/pace';
import type { Account } from '../account.js';
import { parseLink, parsePerson, unpackAccount } from './facts.js';

/** A link, with the SCIM resource that it is. */
export interface StoredLink {
  link: Link;
  /** What SCIM wrote or is shown; of a deleted link, what it last wrote. */
  document: JsonObject | null;
  version: number;
  createdAt: Date;
  updatedAt: Date;
}

/** A person, as they were saved. */
export interface StoredRecord {
  person: Person;
  links: StoredLink[];
  /** The account as events last reported it. */
  account: Account;
  claimed: boolean;
  writes: number;
  dueAt: Date | null;
  createdAt: Date;
}

type LinkRow = [
  string,
  string,
  string,
  object,
  JsonObject | null,
  number,
  string,
  string,
  Membership[] | null,
];

export interface RecordRow extends Omit<StoredRecord, 'person' | 'links' | 'account'> {
  id: string;
  facts: object;
  account: object;
  links: LinkRow[];
}

/** Of the person `p`. */
export const RECORD_COLUMNS = `
  p.id, p.facts, p.account, p.scim_claimed as claimed, p.writes, p.due_at as "dueAt", p.created_at as "createdAt",
  (select json_agg(json_build_array(
     l.id, l.connection_id, l.scim_id, l.facts, coalesce(l.scim_document, l.deleted_document), l.version,
     l.created_at, l.updated_at,
     (select json_agg((select jsonb_build_object('id', g.id, 'name', g.display_name, 'externalId', g.external_id) || g.standing
                         || jsonb_strip_nulls(jsonb_build_object('scimId', g.scim_id))
                       from groups g where g.id = m.group_id) order by m.group_id)
      from group_members m where m.link_id = l.id)) order by l.id)
   from links l where l.person_id = p.id) as links`;

function toLink([
  id,
  connectionId,
  scimId,
  facts,
  document,
  version,
  created,
  updated,
  groups,
]: LinkRow): StoredLink {
  const link = parseLink(facts, { id, connectionId, scimId, memberships: groups ?? [] }, document);
  return { link, document, version, createdAt: new Date(created), updatedAt: new Date(updated) };
}

export function toRecord({
  id,
  facts,
  account,
  claimed,
  writes,
  dueAt,
  createdAt,
  links: rows,
}: RecordRow): StoredRecord {
  const links = rows.map(toLink);
  const person = parsePerson(
    facts,
    id,
    links.map(({ link }) => link),
  );
  return { person, links, account: unpackAccount(account), claimed, writes, dueAt, createdAt };
}

export const storedLink = ({ links }: StoredRecord, id: string): StoredLink =>
  links.find(({ link }) => link.id === id)!;

/** How many people a long piece of work takes at once. Deciding them keeps other tenants waiting for about 10 ms. */
export const BATCH_SIZE = 40;

/** Work on this many people or fewer is done in the transaction of its request, and is whole when that commits. */
export const AT_ONCE = 250;

export interface LinkRef {
  id: string;
  personId: string;
  scimId: string;
}

/**
 * The links of organization $1 and connection $2 that come after the SCIM id $3. Asked for one connection's alone, the
 * planner may take them to be few, and sort them all for every page.
 */
export const pageOfLinks = (size: number): string => `
  select * from (
    select * from links where (connection_id, scim_id) > ($2, $3) order by connection_id, scim_id limit ${size}) page
  where organization_id = $1 and connection_id = $2`;

const LINK_PAGE = prepared(`
  select id, person_id as "personId", scim_id as "scimId" from (${pageOfLinks(BATCH_SIZE)}) l order by scim_id`);

/** A connection's links, in the order of their SCIM ids. */
export const linksAfter = (
  db: Queryable,
  of: { organizationId: string; id: string },
  scimId: string,
): Promise<LinkRef[]> => db.query<LinkRef>(LINK_PAGE, [of.organizationId, of.id, scimId]);

export async function* linkPages(
  db: Queryable,
  of: { organizationId: string; id: string },
): AsyncGenerator<LinkRef[]> {
  for (let cursor = ''; ;) {
    const page = await linksAfter(db, of, cursor);
    if (page.length) yield page;
    if (page.length < BATCH_SIZE) return;
    cursor = page.at(-1)!.scimId;
    await giveWay();
  }
}

export const hasRecords = async (
  db: Queryable,
  of: { organizationId: string; id: string },
): Promise<boolean> => (await linksAfter(db, of, '')).length > 0;
