import { Injectable } from '@nestjs/common';
import { Database } from '#libs/database';
import { fail } from '#libs/failures';
import { EVENT_JSON, type PlacedEvent } from './event-rows.js';
import type { EventPage, EventQuery } from './feed-schemas.js';
import { LAST_POSITION, Sequencer } from './sequencer.js';

@Injectable()
export class EventFeed {
  constructor(
    private readonly database: Database,
    private readonly sequencer: Sequencer,
  ) {}

  /** A page of the feed, which by then holds every event committed before the call. */
  async read(query: EventQuery): Promise<EventPage> {
    const { order, limit, cursor = '0' } = query;
    await this.sequencer.catchUp();
    const rows = await this.select(query);
    const page = rows.slice(0, limit);
    const data = page.map(({ event }) => event);
    const last = page.at(-1)?.position;
    if (order === 'desc') return { data, nextCursor: last && rows.length > limit ? last : null };
    if (!last) await this.refuseIfAhead(cursor);
    return { data, nextCursor: last ?? cursor };
  }

  private select(query: EventQuery): Promise<PlacedEvent[]> {
    const descending = query.order === 'desc';
    const [onlyType, ...otherTypes] = query.type ?? [];
    const filters = Object.entries({
      [descending ? 'position < ?' : 'position > ?']: query.cursor,
      'organization_id = ?': query.organizationId,
      'connection_id = ?': query.connectionId,
      'user_id = ?': query.userId,
      // Only plain equality lets PostgreSQL read the type's index in order.
      ...(otherTypes.length ? { 'type = any(?)': query.type } : { 'type = ?': onlyType }),
    }).filter(([, value]) => value !== undefined);
    const conditions = filters.map(([sql], index) => `and ${sql.replace('?', `$${index + 2}`)}`).join(' ');
    return this.database.query<PlacedEvent>(
      `select position, ${EVENT_JSON} as event from events e where position is not null ${conditions}
       order by position ${descending ? 'desc' : 'asc'} limit $1`,
      [query.limit + 1, ...filters.map(([, value]) => value)],
    );
  }

  /** Such a reader would silently miss every event up to its cursor. */
  private async refuseIfAhead(cursor: string): Promise<void> {
    const ahead = await this.database.query(`select where $1::bigint > ${LAST_POSITION}`, [cursor]);
    if (!ahead.length) return;
    throw fail(
      'invalid_request',
      'cursor: It is past the end of the feed, as after a restore from backup. Read again from the start.',
    );
  }
}
