import { z } from 'zod';
import { defineRoute, idSchema, pageOf, pageQuery, timeSchema } from '#libs/api';

const newCredential = z
  .strictObject({
    name: z.string().trim().min(1).max(200).optional().describe('Shown as the actor of its changes.'),
    expiresAt: timeSchema
      .refine((time) => Date.parse(time) > Date.now(), 'Expected a time in the future')
      .nullish()
      .describe('Unset: it does not expire.'),
  })
  .meta({ id: 'NewScimCredential' });

export const credentialSchema = z
  .object({
    id: idSchema.describe('For an OAuth client, this is also its client id.'),
    connectionId: idSchema,
    name: z.string().nullable(),
    hint: z.string().describe('The last characters of the secret, to tell credentials apart.'),
    createdAt: timeSchema,
    expiresAt: timeSchema.nullable(),
    lastUsedAt: timeSchema.nullable().describe('Right to within a minute.'),
  })
  .meta({ id: 'ScimCredential' });

const shared = { tag: 'SCIM', access: { owner: 'connections' } } as const;
const creation = { ...shared, method: 'POST', body: newCredential, status: 201 } as const;
const listing = {
  ...shared,
  method: 'GET',
  query: z.strictObject(pageQuery),
  response: pageOf(credentialSchema),
} as const;

export const createToken = defineRoute({
  ...creation,
  id: 'createScimToken',
  path: '/connections/:id/scim-tokens',
  summary: 'Create a SCIM token. Earlier ones keep working.',
  response: credentialSchema
    .extend({ token: z.string().describe('Shown once.') })
    .meta({ id: 'CreatedScimToken' }),
});

export const listTokens = defineRoute({
  ...listing,
  id: 'listScimTokens',
  path: '/connections/:id/scim-tokens',
  summary: "List a connection's SCIM tokens",
});

export const revokeToken = defineRoute({
  ...shared,
  id: 'revokeScimToken',
  method: 'DELETE',
  path: '/connections/:id/scim-tokens/:tokenId',
  summary: 'Revoke a SCIM token',
});

export const createClient = defineRoute({
  ...creation,
  id: 'createScimClient',
  path: '/connections/:id/scim-clients',
  summary: 'Create OAuth client credentials for SCIM',
  response: credentialSchema
    .extend({ clientId: z.string(), clientSecret: z.string().describe('Shown once.'), tokenUrl: z.string() })
    .meta({ id: 'CreatedScimClient' }),
});

export const listClients = defineRoute({
  ...listing,
  id: 'listScimClients',
  path: '/connections/:id/scim-clients',
  summary: "List a connection's SCIM OAuth clients",
});

export const revokeClient = defineRoute({
  ...shared,
  id: 'revokeScimClient',
  method: 'DELETE',
  path: '/connections/:id/scim-clients/:clientId',
  summary: 'Revoke a SCIM OAuth client and its access tokens',
});
