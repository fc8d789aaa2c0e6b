import { Module } from '@nestjs/common';
import { EventFeed } from './feed/event-feed.js';
import { EventsController } from './feed/events.controller.js';
import { Sequencer } from './feed/sequencer.js';

@Module({ controllers: [EventsController], providers: [EventFeed, Sequencer], exports: [EventFeed] })
export class EventsModule {}
