import { Controller } from '@nestjs/common';
import { z } from 'zod';
import { defineRoute, Endpoint, pageOf, pageQuery, Parsed, type Input, type Output } from '#libs/api';
import { futureSchema, grantFields, nameSchema } from './grant-schemas.js';
import { Grants } from './grants.js';

const apiKeySchema = z.object({ ...grantFields, readOnly: z.boolean() }).meta({ id: 'ApiKey' });
const shared = { tag: 'API keys', access: 'operator' } as const;

const create = defineRoute({
  ...shared,
  id: 'createApiKey',
  method: 'POST',
  path: '/api-keys',
  summary: 'Create an API key',
  status: 201,
  body: z.strictObject({
    name: nameSchema,
    readOnly: z.boolean().default(false),
    expiresAt: futureSchema.nullable().default(null),
  }),
  response: apiKeySchema.extend({ token: z.string().describe('Shown once.') }).meta({ id: 'NewApiKey' }),
});

const list = defineRoute({
  ...shared,
  id: 'listApiKeys',
  method: 'GET',
  path: '/api-keys',
  summary: 'List API keys',
  query: z.strictObject(pageQuery),
  response: pageOf(apiKeySchema),
});

const revoke = defineRoute({
  ...shared,
  id: 'revokeApiKey',
  method: 'DELETE',
  path: '/api-keys/:id',
  summary: 'Revoke an API key and end its sessions',
});

@Controller()
export class ApiKeysController {
  constructor(private readonly grants: Grants) {}

  @Endpoint(create)
  create(@Parsed() { body, caller }: Input<typeof create>): Output<typeof create> {
    return this.grants.create({ ...body, organizationId: null }, caller.actor);
  }

  @Endpoint(list)
  list(@Parsed() { query }: Input<typeof list>): Output<typeof list> {
    return this.grants.list(null, query);
  }

  @Endpoint(revoke)
  revoke(@Parsed() { params, caller }: Input<typeof revoke>): Output<typeof revoke> {
    return this.grants.revoke(null, params.id, caller.actor);
  }
}
