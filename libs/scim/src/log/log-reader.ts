import { Injectable } from '@nestjs/common';
import type { z } from 'zod';
import { toPage, type Input, type Output } from '#libs/api';
import { ConnectionReader } from '#libs/connections';
import { Database } from '#libs/database';
import { found } from '#libs/failures';
import { RequestLog } from './request-log.js';
import type { entrySchema, getTraffic, listRequests } from './routes.js';

type Entry = z.input<typeof entrySchema>;

const ENTRIES = `
  select id, user_id as "userId", group_id as "groupId", status, entry,
    case when status < 400 then 'accepted' else 'refused' end as outcome
  from scim_requests
  where connection_id = $1 and ($2::uuid is null or id < $2)
    and ($3::text is null or (status < 400) = ($3 = 'accepted'))
    and ($4::uuid is null or user_id = $4) and ($5::uuid is null or group_id = $5)
  order by id desc limit $6`;

const TRAFFIC = `
  select at, coalesce(sum(accepted), 0)::float8 as accepted, coalesce(sum(refused), 0)::float8 as refused
  from generate_series($3::integer - 1, 0, -1) back
  cross join lateral (select date_trunc($2, now(), 'UTC') - make_interval(hours => back * $4::integer) as at) period
  left join lateral (
    select accepted, refused from scim_traffic
    where connection_id = $1 and hour >= at and hour < at + make_interval(hours => $4::integer)) counted on true
  group by at order by at`;

@Injectable()
export class LogReader {
  constructor(
    private readonly database: Database,
    private readonly connections: ConnectionReader,
    private readonly log: RequestLog,
  ) {}

  async entries({ params, query }: Input<typeof listRequests>): Output<typeof listRequests> {
    const { cursor, outcome, userId, groupId, limit } = query;
    const rows = await this.read<{ entry: Entry }>(ENTRIES, params.id, [
      cursor,
      outcome,
      userId,
      groupId,
      limit + 1,
    ]);
    return toPage(
      rows.map(({ entry, ...columns }) => ({ ...entry, ...columns })),
      limit,
    );
  }

  async traffic({ params, query }: Input<typeof getTraffic>): Output<typeof getTraffic> {
    const hours = query.interval === 'day' ? 24 : 1;
    const values = [query.interval, (query.days * 24) / hours, hours];
    const rows = await this.read<{ at: Date; accepted: number; refused: number }>(TRAFFIC, params.id, values);
    return { data: rows.map((row) => ({ ...row, at: row.at.toISOString() })) };
  }

  private async read<Row>(sql: string, connectionId: string, values: unknown[]): Promise<Row[]> {
    found(await this.connections.find(this.database, connectionId), 'connection');
    await this.log.flush();
    return this.database.query<Row>(sql, [connectionId, ...values]);
  }
}
