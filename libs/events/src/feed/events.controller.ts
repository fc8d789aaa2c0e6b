import { Controller } from '@nestjs/common';
import { defineRoute, Endpoint, Parsed, type Input, type Output } from '#libs/api';
import { EventFeed } from './event-feed.js';
import { eventPageSchema, eventQuerySchema } from './feed-schemas.js';

const list = defineRoute({
  id: 'listEvents',
  method: 'GET',
  path: '/events',
  tag: 'Events',
  summary: 'Read the event feed, which is also the audit trail',
  access: 'operator',
  query: eventQuerySchema,
  response: eventPageSchema,
});

@Controller()
export class EventsController {
  constructor(private readonly feed: EventFeed) {}

  @Endpoint(list)
  list(@Parsed() { query }: Input<typeof list>): Output<typeof list> {
    return this.feed.read(query);
  }
}
