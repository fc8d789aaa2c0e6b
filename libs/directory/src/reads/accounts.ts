import { Injectable } from '@nestjs/common';
import { toPage, type Page } from '#libs/api';
import {
  explain,
  fold,
  homeOf,
  homeRulesOf,
  inForce,
  isClaimed,
  isUnclaimed,
  keepsSession,
  settle,
  shownAnchor,
  STATUSES,
  statusOf,
  type Linked,
  type Person,
} from '#libs/arbiter';
import { connectionIdsOf, ConnectionReader, revisionOf, type Connection } from '#libs/connections';
import { Database, isId, lookUp, prepared, type Sql } from '#libs/database';
import { found } from '#libs/failures';
import { managerOf } from '#libs/scim-schema';
import { accountOf, type Account, type ConnectionOf } from '../account.js';
import {
  linkPages,
  RECORD_COLUMNS,
  storedLink,
  toRecord,
  type RecordRow,
  type StoredRecord,
} from '../store/records.js';
import type { Scope } from './scope.js';
import type { Census, User, UserExplanation, UserQuery } from './user-schemas.js';

const SELECT = `
  select ${RECORD_COLUMNS},
    (select json_object_agg(connection_id, ${revisionOf('links.connection_id')}) from links where person_id = p.id) as revisions
  from people p`;
const BY_IDS = prepared(
  `${SELECT} where p.id = any((select $2::uuid[])::uuid[]) and ($1::uuid is null or p.organization_id = $1)`,
);
const BY_ID = lookUp(`${SELECT} where p.id = $2 and p.organization_id = $1`);
const BY_SCIM_IDS = `
  select connection_id || scim_id as key, person_id as id from links
  where (connection_id, scim_id) in (select * from unnest($1::uuid[], $2::text[]))`;
const BEFORE_FIRST_ID = '00000000-0000-0000-0000-000000000000';

/** A record, and the person as they are now. */
export interface Present {
  record: StoredRecord;
  person: Person;
  connectionOf: ConnectionOf;
}

/** The SQL that picks a page of ids. Each connection is read along its own index, so a small tenant stays quick. */
function pageSql(query: UserQuery): [string, unknown[]] {
  const values: unknown[] = [];
  const bind = (value: unknown): string => `$${values.push(value)}`;
  const { organizationId, connectionId, groupId, email, externalId, status, unclaimed, q } = query;
  const conditions = [
    `id > ${bind(query.cursor ?? BEFORE_FIRST_ID)} and merged_into is null`,
    `(status = any(${bind(status ? [status] : ['active', 'suspended'])}) or due_at <= ${bind(status === 'suspended' ? new Date() : null)})`,
    organizationId && `organization_id = ${bind(organizationId)}`,
    connectionId && `connection_id = ${bind(connectionId)}`,
    email !== undefined && `email_key = ${bind(fold(email))}`,
    externalId !== undefined && `app_id = ${bind(externalId)}`,
    unclaimed !== undefined && `(not scim_claimed and status <> 'deleted') = ${bind(unclaimed)}`,
    groupId &&
      `id in (select person_id from group_members m join links l on l.id = m.link_id where group_id = ${bind(groupId)})`,
    q &&
      (isId(q.trim())
        ? `(id = ${bind(q.trim())} or strpos(search_text, ${bind(fold(q))}) > 0)`
        : `strpos(search_text, ${bind(fold(q))}) > 0`),
  ];
  const matching = `select id from people where ${conditions.filter(Boolean).join(' and ')}`;
  const firstPage = `order by id limit ${bind(query.limit + 1)}`;
  const ids =
    organizationId && !connectionId
      ? `select m.id from (${connectionIdsOf(bind(organizationId))}) c (own), lateral (${matching} and connection_id = c.own ${firstPage}) m`
      : matching;
  return [`${SELECT} where p.id = any(array(${ids} ${firstPage})) order by p.id`, values];
}

const managerIn = ({ record, person }: Present): ReturnType<typeof managerOf> =>
  isClaimed(homeOf(person)) ? managerOf(storedLink(record, person.homeLinkId).document) : null;

/** Reads accounts as they are now: under the present policy, groups and clock, whatever a job has yet to save. */
@Injectable()
export class Accounts {
  constructor(
    private readonly database: Database,
    private readonly connections: ConnectionReader,
  ) {}

  /** The account, if a session that began at this connection may be used. */
  async ofSession(session: {
    organizationId: string;
    connectionId: string;
    personId: string;
  }): Promise<{ account: Account; connection: Connection } | undefined> {
    const [present] = await this.read(BY_ID, [session.organizationId, session.personId]);
    if (!present || !keepsSession(present.person, session.connectionId, present.connectionOf))
      return undefined;
    return {
      account: accountOf(present.person, present.connectionOf),
      connection: present.connectionOf(session.connectionId),
    };
  }

  /** Deleted and merged ones too, in no order. */
  async byIds(organizationId: Scope, ids: string[]): Promise<Account[]> {
    return (await this.read(BY_IDS, [organizationId, ids])).map(({ person, connectionOf }) =>
      accountOf(person, connectionOf),
    );
  }

  /** The id of a merged account leads to its survivor. */
  async get(organizationId: Scope, id: string): Promise<User> {
    return (await this.toUsers([await this.follow(organizationId, id)]))[0]!;
  }

  async list(query: UserQuery): Promise<Page<User>> {
    const { data, nextCursor } = toPage(await this.toUsers(await this.read(...pageSql(query))), query.limit);
    // The stored status, which chose the page, lags while a timed hold or a handover waits to be saved.
    return { data: data.filter(({ status }) => !query.status || status === query.status), nextCursor };
  }

  async explain(organizationId: Scope, id: string): Promise<UserExplanation> {
    const { person, connectionOf } = await this.follow(organizationId, id);
    const home = homeOf(person);
    return {
      userId: person.id,
      status: statusOf(person),
      lifecycleOwner: homeRulesOf(person, connectionOf).policy.lifecycleOwner,
      claimedByScim: isClaimed(home),
      erased: person.erased,
      anchors: home.anchors,
      pins: home.pins,
      ...explain(person, connectionOf),
    };
  }

  /** All that is stored of a person: the survivor's record first, then those that were merged into it. */
  async recordsOf(organizationId: Scope, id: string): Promise<StoredRecord[]> {
    const records = [(await this.follow(organizationId, id)).record];
    for (const { person } of records)
      records.push(
        ...(await this.read(`${SELECT} where p.merged_into = $1`, [person.id])).map(({ record }) => record),
      );
    return records;
  }

  /** Every link of a connection, with its person. */
  async *links(connection: Connection): AsyncGenerator<Linked & Present> {
    for await (const page of linkPages(this.database, connection)) {
      const read = await this.read(BY_IDS, [connection.organizationId, page.map(({ personId }) => personId)]);
      const people = new Map(read.map((present) => [present.person.id, present]));
      for (const { id, personId } of page) {
        const present = people.get(personId);
        const link = present?.person.links.find((each) => each.id === id);
        if (present && link) yield { ...present, link };
      }
    }
  }

  /** Of the accounts whose home is this connection, as they were last saved. */
  async census({ organizationId, id }: Connection): Promise<Census> {
    const [census] = await this.database.query<Census>(
      `select ${STATUSES.map((status) => `count(*) filter (where status = '${status}')::int as ${status}`).join(', ')},
         count(*) filter (where not scim_claimed and status in ('active', 'suspended'))::int as unclaimed,
         (select count(*)::int from groups where organization_id = $1 and connection_id = $2) as groups,
         (select count(*)::int from reviews where organization_id = $1 and connection_id = $2 and resolution is null) as "openReviews"
       from people where organization_id = $1 and connection_id = $2 and merged_into is null`,
      [organizationId, id],
    );
    return census as Census;
  }

  async customFieldNames({
    organizationId,
    connectionId,
  }: Pick<UserQuery, 'organizationId' | 'connectionId'>): Promise<string[]> {
    const rows = await this.database.query<{ name: string }>(
      `select distinct json_object_keys(account -> 'custom') as name from people
       where ($1::uuid is null or connection_id in (${connectionIdsOf('$1')})) and ($2::uuid is null or connection_id = $2) order by 1`,
      [organizationId, connectionId],
    );
    return rows.map(({ name }) => name);
  }

  private async toUsers(all: Present[]): Promise<User[]> {
    const managed = all.flatMap((present) => {
      const id = managerIn(present)?.id;
      return id ? { id, connectionId: homeOf(present.person).connectionId } : [];
    });
    const rows = managed.length
      ? await this.database.query<{ key: string; id: string }>(BY_SCIM_IDS, [
          managed.map(({ connectionId }) => connectionId),
          managed.map(({ id }) => id),
        ])
      : [];
    const managers = new Map(rows.map(({ key, id }) => [key, id]));
    return all.map((present) => {
      const { person, connectionOf, record } = present;
      const [account, manager] = [accountOf(person, connectionOf), managerIn(present)];
      return {
        ...account,
        anchor: shownAnchor(homeOf(person))?.value || null,
        unclaimed: isUnclaimed(person, connectionOf),
        manager: manager && { ...manager, userId: managers.get(account.connectionId + manager.id) ?? null },
        links: person.links.map((link) => {
          const { id, connectionId, scimId, holds } = inForce(link);
          return {
            id,
            connectionId,
            anchor: shownAnchor(link)?.value || null,
            scimId,
            holds,
            home: id === person.homeLinkId,
            moved: link.moved || undefined,
          };
        }),
        createdAt: record.createdAt.toISOString(),
      };
    });
  }

  private async follow(organizationId: Scope, id: string): Promise<Present> {
    const present = found((await this.read(BY_IDS, [organizationId, [id]]))[0], 'user');
    return present.person.mergedInto ? this.follow(organizationId, present.person.mergedInto) : present;
  }

  private async read(sql: Sql, values: unknown[]): Promise<Present[]> {
    const rows = await this.database.query<RecordRow & { revisions: Record<string, number> }>(sql, values);
    const connections = new Map<string, Connection | undefined>();
    for (const { revisions } of rows)
      for (const id in revisions)
        if (!connections.has(id))
          connections.set(id, await this.connections.at(this.database, id, revisions[id]!));
    const [now, connectionOf] = [new Date(), (id: string): Connection => connections.get(id)!];
    // A connection that has been deleted since took its people along.
    return rows
      .filter(({ revisions }) => Object.keys(revisions).every((id) => connections.get(id)))
      .map(toRecord)
      .map((record) => ({ record, person: settle(record.person, connectionOf, now), connectionOf }));
  }
}
