import { Injectable } from '@nestjs/common';
import { toPage, type Page } from '#libs/api';
import { explain, fold, isClaimed, isUnclaimed, settle, shownAnchor, type Person } from '#libs/arbiter';
import { ConnectionReader, type Connection } from '#libs/connections';
import { Database, isId, prepared, type Queryable, type Sql } from '#libs/database';
import { found } from '#libs/failures';
import { accountOf, type Account } from '../account.js';
import { BEFORE_FIRST_ID, RECORD_COLUMNS, toRecord, type RecordRow } from '../store/records.js';
import type { User, UserExplanation, UserQuery } from './user-schemas.js';

const SELECT = `select ${RECORD_COLUMNS}, (select revision from connections where id = p.connection_id) from people p`;
const BY_ID = prepared(`${SELECT} where p.id = $1`);

interface Present {
  person: Person;
  connection: Connection;
  createdAt: Date;
}

const toUser = ({ person, connection, createdAt }: Present): User => ({
  ...accountOf(person, connection),
  anchor: shownAnchor(person)?.value || null,
  unclaimed: isUnclaimed(person),
  createdAt: createdAt.toISOString(),
});

/** The SQL that picks a page of ids. Each connection is read along its own index, so a small tenant stays quick. */
function pageSql(query: UserQuery): [string, unknown[]] {
  const values: unknown[] = [];
  const bind = (value: unknown): string => `$${values.push(value)}`;
  const { organizationId, connectionId, groupId, email, externalId, status, unclaimed, q } = query;
  const conditions = [
    `id > ${bind(query.cursor ?? BEFORE_FIRST_ID)} and merged_into is null`,
    `(status = any(${bind(status ? [status] : ['active', 'suspended'])}) or due_at <= ${bind(status === 'suspended' ? new Date() : null)})`,
    email !== undefined && `email_key = ${bind(fold(email))}`,
    externalId !== undefined && `app_id = ${bind(externalId)}`,
    unclaimed !== undefined && `(not scim_claimed and status <> 'deleted') = ${bind(unclaimed)}`,
    groupId && `id in (select person_id from group_members where group_id = ${bind(groupId)})`,
    q &&
      (isId(q.trim())
        ? `(id = ${bind(q.trim())} or strpos(search_text, ${bind(fold(q))}) > 0)`
        : `strpos(search_text, ${bind(fold(q))}) > 0`),
  ];
  const matching = `select id from people where ${conditions.filter(Boolean).join(' and ')}`;
  const firstPage = `order by id limit ${bind(query.limit + 1)}`;
  const scope = [
    organizationId && `c.organization_id = ${bind(organizationId)}`,
    connectionId && `c.id = ${bind(connectionId)}`,
  ].filter(Boolean);
  const ids = scope.length
    ? `select m.id from connections c, lateral (${matching} and connection_id = c.id ${firstPage}) m where ${scope.join(' and ')}`
    : matching;
  return [`${SELECT} where p.id = any(array(${ids} ${firstPage})) order by p.id`, values];
}

/** Reads accounts as they are now: under the present policy, groups and clock, whatever a job has yet to save. */
@Injectable()
export class Accounts {
  constructor(
    private readonly database: Database,
    private readonly connections: ConnectionReader,
  ) {}

  /** For deciding on access. An account that was merged away counts as deleted here. */
  async present(
    db: Queryable,
    id: string,
  ): Promise<{ account: Account; connection: Connection } | undefined> {
    const [present] = isId(id) ? await this.read(db, BY_ID, [id]) : [];
    return (
      present && { account: accountOf(present.person, present.connection), connection: present.connection }
    );
  }

  /** The id of a merged account leads to its survivor. */
  async get(id: string, db: Queryable = this.database): Promise<User> {
    return toUser(await this.follow(db, id));
  }

  async list(query: UserQuery): Promise<Page<User>> {
    const { data, nextCursor } = toPage(
      (await this.read(this.database, ...pageSql(query))).map(toUser),
      query.limit,
    );
    // The stored status, which chose the page, lags while a timed hold or a handover waits to be saved.
    return { data: data.filter(({ status }) => !query.status || status === query.status), nextCursor };
  }

  async explain(id: string): Promise<UserExplanation> {
    const { person, connection } = await this.follow(this.database, id);
    return {
      userId: person.id,
      status: accountOf(person, connection).status,
      lifecycleOwner: connection.policy.lifecycleOwner,
      claimedByScim: isClaimed(person),
      erased: person.erased,
      anchors: person.anchors,
      pins: person.pins,
      ...explain(person, connection),
    };
  }

  private async follow(db: Queryable, id: string): Promise<Present> {
    const present = found((await this.read(db, BY_ID, [id]))[0], 'user');
    return present.person.mergedInto ? this.follow(db, present.person.mergedInto) : present;
  }

  private async read(db: Queryable, sql: Sql, values: unknown[]): Promise<Present[]> {
    const now = new Date();
    const read: Present[] = [];
    for (const row of await db.query<RecordRow & { revision: number }>(sql, values)) {
      const { person, createdAt } = toRecord(row);
      const connection = await this.connections.at(db, person.connectionId, row.revision);
      if (connection) read.push({ person: settle(person, connection, now), connection, createdAt });
    }
    return read;
  }
}
