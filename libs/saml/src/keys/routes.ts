import { z } from 'zod';
import { defineRoute, idSchema, pageOf, timeSchema } from '#libs/api';
import { certificateSchema } from '../metadata/certificates.js';

const samlKeySchema = z
  .object({
    id: idSchema,
    status: z
      .enum(['next', 'current', 'previous', 'retired'])
      .describe(
        'next: published, and decrypts. current: also signs. previous: only decrypts. retired: its private key is erased.',
      ),
    certificate: certificateSchema,
    createdAt: timeSchema,
  })
  .meta({ id: 'SamlKey' });

export type SamlKey = z.infer<typeof samlKeySchema>;

const common = { tag: 'SAML keys', access: 'operator' } as const;
const step = { ...common, method: 'POST', body: z.strictObject({}), response: samlKeySchema } as const;

export const listSamlKeys = defineRoute({
  ...common,
  id: 'listSamlKeys',
  method: 'GET',
  path: '/saml-keys',
  summary: 'List the keys that sign SAML requests and decrypt assertions',
  response: pageOf(samlKeySchema),
});

export const stageSamlKey = defineRoute({
  ...step,
  id: 'stageSamlKey',
  path: '/saml-keys',
  summary: "Make the next SAML key, and publish it in every connection's metadata",
  status: 201,
});

export const activateSamlKey = defineRoute({
  ...step,
  id: 'activateSamlKey',
  path: '/saml-keys/:id/activate',
  summary: 'Sign with this key from now on; the current one becomes previous',
});

export const retireSamlKey = defineRoute({
  ...step,
  id: 'retireSamlKey',
  path: '/saml-keys/:id/retire',
  summary: 'Erase the private half of a next or previous key',
});
