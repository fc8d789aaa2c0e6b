import { z } from 'zod';
import { defineRoute, idSchema, pageOf, pageQuery, timeSchema } from '#libs/api';
import { TRAFFIC_DAYS } from './retention.js';

const outcome = z.enum(['accepted', 'refused']);
const body = z.string().nullable().default(null);

export const entrySchema = z
  .object({
    id: idSchema,
    at: timeSchema,
    durationMs: z.number(),
    credentialId: idSchema.describe('The token or OAuth client that sent it.'),
    method: z.string(),
    path: z.string().describe('Below the base URL, with its query decoded.'),
    inBulk: z.boolean().default(false).describe('One operation of a Bulk request.'),
    status: z.number().int(),
    outcome,
    scimType: z.string().nullable().default(null),
    summary: z.string().describe('What happened, or why nothing did.'),
    userId: idSchema.nullable(),
    groupId: idSchema.nullable(),
    changes: z.record(z.string(), z.object({ from: z.unknown(), to: z.unknown() })).default({}),
    ignoredAttributes: z.array(z.string()).describe('Names that no schema of the connection has.'),
    skippedMembers: z.array(z.string()).describe('Ids that name no user of the connection. The first 100.'),
    requestBody: body.describe('JSON text without secrets. A long one is cut short.'),
    responseBody: body.describe('Kept for writes and errors.'),
  })
  .meta({ id: 'ScimRequest' });

const shared = { method: 'GET', tag: 'SCIM', access: { owner: 'connections' } } as const;

export const listRequests = defineRoute({
  ...shared,
  id: 'listScimRequests',
  path: '/connections/:id/scim-requests',
  summary: "List a connection's SCIM requests, newest first",
  query: z.strictObject({
    ...pageQuery,
    outcome: outcome.optional(),
    userId: idSchema.optional(),
    groupId: idSchema.optional(),
  }),
  response: pageOf(entrySchema),
});

export const getTraffic = defineRoute({
  ...shared,
  id: 'getScimTraffic',
  path: '/connections/:id/scim-traffic',
  summary: "Count a connection's accepted and refused SCIM requests over time",
  query: z.strictObject({
    interval: z.enum(['hour', 'day']).default('day'),
    days: z.coerce.number().int().min(1).max(TRAFFIC_DAYS).default(14).describe('How far back to go.'),
  }),
  response: z
    .object({
      data: z
        .array(z.object({ at: timeSchema, accepted: z.number().int(), refused: z.number().int() }))
        .describe('One for every hour or UTC day, oldest first. `at` is its start.'),
    })
    .meta({ id: 'ScimTraffic' }),
});
