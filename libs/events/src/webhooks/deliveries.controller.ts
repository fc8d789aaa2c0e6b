import { Controller } from '@nestjs/common';
import { z } from 'zod';
import { defineRoute, Endpoint, pageOf, Parsed, timeSchema, type Input, type Output } from '#libs/api';
import { DeliveryLog } from './delivery-log.js';
import { deliveryQuerySchema, deliverySchema } from './webhook-schemas.js';

const shared = { tag: 'Webhooks', access: 'operator' } as const;

const list = defineRoute({
  ...shared,
  id: 'listWebhookDeliveries',
  method: 'GET',
  path: '/webhooks/:id/deliveries',
  summary: 'List a webhook’s deliveries, newest first',
  query: deliveryQuerySchema,
  response: pageOf(deliverySchema),
});

const read = defineRoute({
  ...shared,
  id: 'getWebhookDelivery',
  method: 'GET',
  path: '/webhooks/:id/deliveries/:deliveryId',
  summary: 'Read a delivery',
  response: deliverySchema,
});

const replayOne = defineRoute({
  ...shared,
  id: 'replayWebhookDelivery',
  method: 'POST',
  path: '/webhooks/:id/deliveries/:deliveryId/replay',
  summary: 'Send one delivery again, now',
  response: deliverySchema,
});

const retry = defineRoute({
  ...shared,
  id: 'retryWebhook',
  method: 'POST',
  path: '/webhooks/:id/retry',
  summary: 'Send every failed or waiting delivery now',
});

const replay = defineRoute({
  ...shared,
  id: 'replayWebhook',
  method: 'POST',
  path: '/webhooks/:id/replay',
  summary: 'Send the feed again from a time on',
  body: z.strictObject({ since: timeSchema }),
});

@Controller()
export class DeliveriesController {
  constructor(private readonly log: DeliveryLog) {}

  @Endpoint(list)
  list(@Parsed() { params, query }: Input<typeof list>): Output<typeof list> {
    return this.log.list(params.id, query);
  }

  @Endpoint(read)
  read(@Parsed() { params }: Input<typeof read>): Output<typeof read> {
    return this.log.get(params.id, params.deliveryId);
  }

  @Endpoint(replayOne)
  replayOne(@Parsed() { params, caller }: Input<typeof replayOne>): Output<typeof replayOne> {
    return this.log.replayOne(params.id, params.deliveryId, caller.actor);
  }

  @Endpoint(retry)
  retry(@Parsed() { params, caller }: Input<typeof retry>): Output<typeof retry> {
    return this.log.retryUndelivered(params.id, caller.actor);
  }

  @Endpoint(replay)
  replay(@Parsed() { params, body, caller }: Input<typeof replay>): Output<typeof replay> {
    return this.log.replaySince(params.id, body.since, caller.actor);
  }
}
