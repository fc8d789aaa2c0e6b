import { Injectable, type BeforeApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { Counter } from 'prom-client';
import { fold } from '#libs/arbiter';
import { ConnectionReader } from '#libs/connections';
import { Database, prepared, type Queryable, type Transaction } from '#libs/database';
import { Jobs } from '#libs/jobs';
import { log, metrics } from '#libs/telemetry';
import type { ScimReply, ScimRequest } from '../protocol/exchange.js';
import { toRow, type LoggedRequest, type LogRow } from './entry.js';
import { mentionOf, type Named } from './mentions.js';
import { WriteOutcomes } from './write-outcomes.js';

const FLUSH_MS = 250;
const BATCH_ROWS = 500;
const ERASED_AT_ONCE = 5000;
/** While the database is away, later entries are dropped. */
const MAX_WAITING_CHARACTERS = 16 * 1024 * 1024;
const HOUR_MS = 3_600_000;

const INSERT = prepared(`
  insert into scim_requests (connection_id, id, organization_id, user_id, group_id, status, entry)
  select c, i, o, u, g, s, e::json
  from unnest($1::uuid[], $2::uuid[], $3::uuid[], $4::uuid[], $5::uuid[], $6::smallint[], string_to_array($7, E'\\n')) r (c, i, o, u, g, s, e)`);
const ADD_TRAFFIC = prepared(`
  insert into scim_traffic as t (connection_id, hour, organization_id, accepted, refused)
  select * from json_to_recordset($1)
    as n("connectionId" uuid, hour timestamptz, "organizationId" uuid, accepted bigint, refused bigint)
  order by 1, 2
  on conflict (connection_id, hour)
    do update set accepted = t.accepted + excluded.accepted, refused = t.refused + excluded.refused`);
// On a connection where the person has no link, an entry of another account is about a namesake.
const ERASE = `
  delete from scim_requests where connection_id = any($1) and (user_id = $2
    or ((connection_id = $4 or user_id is null) and scim_fold(entry::text) ~ $3))`;
// The log has no index by organization, and may be the last to know its connections. So this skips from one to the next.
const ERASE_SOME = `
  with recursive logged as (
    (select connection_id, organization_id from scim_requests order by connection_id limit 1)
    union all
    select next.* from logged, lateral (
      select connection_id, organization_id from scim_requests
      where connection_id > logged.connection_id order by connection_id limit 1) next)
  delete from scim_requests where ctid = any(array(
    select entry.ctid from logged, lateral (
      select ctid from scim_requests where connection_id = logged.connection_id order by id limit ${ERASED_AT_ONCE}) entry
    where logged.organization_id = $1 limit ${ERASED_AT_ONCE}))
  returning 1`;
const ENTRIES_OF = `
  select id, connection_id "connectionId", user_id "userId", status, entry from scim_requests
  where connection_id = any($1) and (user_id = $2 or scim_fold(entry::text) ~ $3) order by id`;

const requests = new Counter({
  name: 'kedge_scim_requests_total',
  help: 'Authenticated SCIM requests and Bulk operations, by status.',
  labelNames: ['status'],
  registers: [metrics],
});

interface Traffic {
  connectionId: string;
  organizationId: string;
  hour: Date;
  accepted: number;
  refused: number;
}

/** The entries go as lines of JSON, which unlike an array's elements need no second escaping. */
const columnsOf = (rows: LogRow[]): unknown[] => [
  ...[0, 1, 2, 3, 4, 5].map((column) => rows.map((row) => row[column])),
  rows.map((row) => row[6]).join('\n'),
];

/** A write's entry commits with the write. Those of reads and errors, and the counts, are saved in batches. */
@Injectable()
export class RequestLog implements OnModuleInit, BeforeApplicationShutdown {
  private rows: LogRow[] = [];
  private waitingCharacters = 0;
  private readonly traffic = new Map<string, Traffic>();
  private flushing: Promise<void> = Promise.resolve();
  private wake = (): void => undefined;

  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly connections: ConnectionReader,
    private readonly outcomes: WriteOutcomes,
  ) {}

  onModuleInit(): void {
    this.wake = this.jobs.poll('scim-request-log', () => this.flush(), FLUSH_MS);
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.flush();
  }

  /** One statement for the writes that share a transaction. */
  saveAll(tx: Transaction, exchanges: [ScimRequest, ScimReply][]): void {
    for (const [, reply] of exchanges) reply.logged = true;
    const rows = exchanges.flatMap(([request, reply]) =>
      request.connection.scim.logRetentionDays ? [toRow(request, reply)] : [],
    );
    if (rows.length) tx.send(INSERT, columnsOf(rows));
  }

  /** Counts every reply, and queues the entry of one that was not saved. A flood's 429s are only counted. */
  add(request: ScimRequest, reply: ScimReply): void {
    requests.inc({ status: reply.status });
    this.count(request, reply.status);
    this.outcomes.add(request, reply.status);
    if (!reply.logged && reply.status !== 429) this.queue(request, reply);
  }

  addUnauthenticated(request: LoggedRequest, reply: ScimReply): void {
    this.count(request, reply.status);
    this.queue(request, reply);
  }

  /** Resolves once everything queued on this replica so far has been saved, or given up. */
  flush(): Promise<void> {
    this.flushing = this.flushing
      .then(() => this.saveQueued())
      .catch((err: unknown) => log.warn({ err }, 'Entries of the SCIM request log were lost'));
    return this.flushing;
  }

  /** Removes every entry, in the whole organization, that is about the person or names them. */
  async erase(
    tx: Transaction,
    person: { id: string; connectionId: string; anchors: string[] },
  ): Promise<void> {
    const { id, connectionId, anchors: names } = person;
    const organizationId = (await this.connections.find(tx, connectionId))?.organizationId;
    if (!organizationId) return;
    const pattern = mentionOf({ id, names });
    const isAbout = ([, , ofOrganization, userId, , , entry]: LogRow): boolean =>
      ofOrganization === organizationId && (userId === id || new RegExp(pattern).test(fold(entry)));
    this.rows = this.rows.filter((row) => !isAbout(row));
    await this.flushing;
    await tx.query(ERASE, [await this.connectionIds(tx, organizationId), id, pattern, connectionId]);
  }

  /** A deleted organization's too. Flush first. Returns true while there may be more. */
  async eraseSomeOfOrganization(tx: Transaction, organizationId: string): Promise<boolean> {
    return (await tx.query(ERASE_SOME, [organizationId])).length === ERASED_AT_ONCE;
  }

  /** The entries about a person, and the others that name them. */
  async entriesOf(person: Named & { organizationId: string }): Promise<Record<'own' | 'mentions', object[]>> {
    await this.flush();
    const values = [
      await this.connectionIds(this.database, person.organizationId),
      person.id,
      mentionOf(person),
    ];
    const rows = await this.database.query<{ userId: string | null; entry: object }>(ENTRIES_OF, values);
    const entries = rows.map(({ entry, ...columns }) => ({ ...entry, ...columns }));
    return {
      own: entries.filter(({ userId }) => userId === person.id),
      mentions: entries.filter(({ userId }) => userId !== person.id),
    };
  }

  private async connectionIds(db: Queryable, organizationId: string): Promise<string[]> {
    return (await this.connections.list(db, { organizationId })).map(({ id }) => id);
  }

  private queue(request: LoggedRequest, reply: ScimReply): void {
    if (!request.connection.scim.logRetentionDays || this.waitingCharacters > MAX_WAITING_CHARACTERS) return;
    const row = toRow(request, reply);
    this.waitingCharacters += row[6].length;
    if (this.rows.push(row) === BATCH_ROWS) this.wake();
  }

  private count({ connection: { id: connectionId, organizationId } }: LoggedRequest, status: number): void {
    const hour = Math.floor(Date.now() / HOUR_MS) * HOUR_MS;
    const key = connectionId + hour;
    let traffic = this.traffic.get(key);
    if (!traffic)
      this.traffic.set(
        key,
        (traffic = { connectionId, organizationId, hour: new Date(hour), accepted: 0, refused: 0 }),
      );
    traffic[status < 400 ? 'accepted' : 'refused']++;
  }

  private async saveQueued(): Promise<void> {
    const [rows, traffic] = [this.rows.splice(0), [...this.traffic.values()]];
    this.waitingCharacters = 0;
    this.traffic.clear();
    if (rows.length) await this.database.query(INSERT, columnsOf(rows));
    if (traffic.length) await this.database.query(ADD_TRAFFIC, [JSON.stringify(traffic)]);
  }
}
