import { Controller } from '@nestjs/common';
import { z } from 'zod';
import { defineRoute, Endpoint, pageOf, pageQuery, Parsed, type Input, type Output } from '#libs/api';
import {
  newWebhookSchema,
  webhookPatchSchema,
  webhookSchema,
  webhookWithSecretSchema,
} from './webhook-schemas.js';
import { Webhooks } from './webhooks.js';

const shared = { tag: 'Webhooks', access: 'operator' } as const;

const create = defineRoute({
  ...shared,
  id: 'createWebhook',
  method: 'POST',
  path: '/webhooks',
  summary: 'Send events to a URL, from now on',
  status: 201,
  body: newWebhookSchema,
  response: webhookWithSecretSchema,
});

const list = defineRoute({
  ...shared,
  id: 'listWebhooks',
  method: 'GET',
  path: '/webhooks',
  summary: 'List webhooks',
  query: z.strictObject(pageQuery),
  response: pageOf(webhookSchema),
});

const read = defineRoute({
  ...shared,
  id: 'getWebhook',
  method: 'GET',
  path: '/webhooks/:id',
  summary: 'Read a webhook',
  response: webhookSchema,
});

const update = defineRoute({
  ...shared,
  id: 'updateWebhook',
  method: 'PATCH',
  path: '/webhooks/:id',
  summary: 'Change, disable or enable a webhook',
  body: webhookPatchSchema,
  response: webhookSchema,
});

const remove = defineRoute({
  ...shared,
  id: 'deleteWebhook',
  method: 'DELETE',
  path: '/webhooks/:id',
  summary: 'Delete a webhook and its deliveries',
});

const rotate = defineRoute({
  ...shared,
  id: 'rotateWebhookSecret',
  method: 'POST',
  path: '/webhooks/:id/rotate-secret',
  summary: 'Replace the signing secret',
  body: z.strictObject({
    overlapHours: z.int().min(0).max(168).default(24).describe('How long the old secret signs too.'),
  }),
  response: webhookWithSecretSchema,
});

@Controller()
export class WebhooksController {
  constructor(private readonly webhooks: Webhooks) {}

  @Endpoint(create)
  create(@Parsed() { body, caller }: Input<typeof create>): Output<typeof create> {
    return this.webhooks.create(body, caller.actor);
  }

  @Endpoint(list)
  list(@Parsed() { query }: Input<typeof list>): Output<typeof list> {
    return this.webhooks.list(query);
  }

  @Endpoint(read)
  read(@Parsed() { params }: Input<typeof read>): Output<typeof read> {
    return this.webhooks.get(params.id);
  }

  @Endpoint(update)
  update(@Parsed() { params, body, caller }: Input<typeof update>): Output<typeof update> {
    return this.webhooks.update(params.id, body, caller.actor);
  }

  @Endpoint(remove)
  remove(@Parsed() { params, caller }: Input<typeof remove>): Output<typeof remove> {
    return this.webhooks.remove(params.id, caller.actor);
  }

  @Endpoint(rotate)
  rotate(@Parsed() { params, body, caller }: Input<typeof rotate>): Output<typeof rotate> {
    return this.webhooks.rotateSecret(params.id, body.overlapHours, caller.actor);
  }
}
