import type { Link, Membership, Status } from '#libs/arbiter';
import { prepared, type Queryable } from '#libs/database';
import type { JsonObject } from '#libs/scim-schema';
import { parseLink } from '../store/facts.js';
import { pageOfLinks } from '../store/records.js';

/** As much of a link as it takes to tell whether the directory says anything new. Its `memberships` are not read. */
export interface ComparedLink {
  link: Link;
  userId: string;
  status: Status;
  /** Folded. */
  email: string | null;
  document: JsonObject | null;
  groupIds: string[];
  createdAt: Date;
}

type Tenant = { id: string; organizationId: string };
type Row = Omit<ComparedLink, 'link'> & { id: string; scimId: string; facts: object };

const LINKS = prepared(`
  select l.id, l.scim_id as "scimId", l.facts, l.scim_document as document, l.created_at as "createdAt",
    p.id as "userId", p.status, p.email_key as email,
    to_json(array(select group_id from group_members where link_id = l.id)) as "groupIds"
  from (${pageOfLinks(150)}) l,
    lateral (select * from people where id = l.person_id offset 0) p
  order by l.scim_id`);

/** All of a connection's links, a page at a time. */
export async function* linksToCompare(
  db: Queryable,
  { id: connectionId, organizationId }: Tenant,
): AsyncGenerator<ComparedLink[]> {
  for (let cursor = ''; ;) {
    const rows = await db.query<Row>(LINKS, [organizationId, connectionId, cursor]);
    if (!rows.length) return;
    cursor = rows.at(-1)!.scimId;
    yield rows.map(({ id, scimId, facts, ...row }) => ({
      link: parseLink(facts, { id, connectionId, scimId, memberships: [] }, row.document),
      ...row,
    }));
  }
}

const GROUPS = `
  select id, display_name as name, external_id as "externalId", standing
  from groups where organization_id = $2 and connection_id = $1 order by id`;

/** A connection's groups, as their members have them. */
export async function groupsToCompare(
  db: Queryable,
  { id: connectionId, organizationId }: Tenant,
): Promise<Membership[]> {
  const rows = await db.query<Membership & { standing: object }>(GROUPS, [connectionId, organizationId]);
  return rows.map(({ standing, ...group }) => ({ ...group, ...standing }));
}
