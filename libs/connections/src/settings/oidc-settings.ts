import { z } from 'zod';
import type { OidcProviderSettings } from '#libs/oidc';
import type { Vault } from '#libs/secrets';
import { domainNameSchema } from '../domains/domain-name.js';
import { echoed, patched, webUrlSchema } from './patch-schema.js';

/** As stored. Null stands for what the admin has not given yet. */
export interface OidcSettings extends Pick<OidcProviderSettings, 'scopes' | 'tenantId' | 'hostedDomain'> {
  issuer: string | null;
  clientId: string | null;
  sealedClientSecret: string | null;
}

export interface OidcSide extends OidcSettings {
  redirectUri: string;
}

const SECRET_PURPOSE = 'oidc-client-secret';
const DISCOVERY_PATH = /\/\.well-known\/openid-configuration\/?$/;
const BLANK: OidcSettings = {
  issuer: null,
  clientId: null,
  sealedClientSecret: null,
  scopes: ['openid', 'email', 'profile'],
  tenantId: null,
  hostedDomain: null,
};

const text = z.string().trim().min(1).max(1024);

export const oidcPatchSchema = z.strictObject({
  issuer: webUrlSchema
    .refine((url) => !/[?#]/.test(url), 'An issuer has no query or fragment')
    .overwrite((url) => url.replace(DISCOVERY_PATH, ''))
    .nullish()
    .describe('The issuer, or the URL of its discovery document.'),
  clientId: text.nullish(),
  clientSecret: text.nullish().describe('Stored encrypted, and never shown.'),
  // RFC 6749 section 3.3.
  scopes: z
    .array(z.string().regex(/^[!#-[\]-~]{1,256}$/, 'Expected one scope'))
    .max(50)
    .nullish(),
  tenantId: text.nullish().describe('Entra: the `tid` that every ID token must carry.'),
  hostedDomain: domainNameSchema.nullish().describe('Google: the `hd` that every ID token must carry.'),
  ...echoed('redirectUri', 'hasClientSecret'),
});

export type OidcPatch = z.output<typeof oidcPatchSchema>;

export const oidcViewSchema = z
  .object({
    issuer: z.string().nullable(),
    clientId: z.string().nullable(),
    hasClientSecret: z.boolean(),
    scopes: z.array(z.string()),
    tenantId: z.string().nullable(),
    hostedDomain: z.string().nullable(),
    redirectUri: z.string().describe('Register this at the IdP.'),
  })
  .meta({ id: 'OidcSettings' });

export const oidcView = ({ sealedClientSecret, ...shown }: OidcSide): z.infer<typeof oidcViewSchema> => ({
  ...shown,
  hasClientSecret: sealedClientSecret !== null,
});

export function openOidc(
  { issuer, clientId, sealedClientSecret, scopes, tenantId, hostedDomain }: OidcSettings,
  vault: Vault,
): OidcProviderSettings | undefined {
  if (!issuer || !clientId || !sealedClientSecret) return undefined;
  return {
    issuer,
    clientId,
    clientSecret: vault.open(SECRET_PURPOSE, sealedClientSecret),
    scopes,
    tenantId,
    hostedDomain,
  };
}

/** Sealing gives new text each time, so a secret that is sent again keeps its old seal and is no change. */
function reseal(sealed: string | null, secret: string | null | undefined, vault: Vault): string | null {
  if (secret === undefined || (sealed && vault.open(SECRET_PURPOSE, sealed) === secret)) return sealed;
  return secret && vault.seal(SECRET_PURPOSE, secret);
}

export function draftOidc(before: OidcSettings | null, patch: OidcPatch, vault: Vault): OidcSettings {
  const current = before ?? BLANK;
  return {
    issuer: patched(current.issuer, patch.issuer, null),
    clientId: patched(current.clientId, patch.clientId, null),
    sealedClientSecret: reseal(current.sealedClientSecret, patch.clientSecret, vault),
    scopes: patched(current.scopes, patch.scopes, BLANK.scopes),
    tenantId: patched(current.tenantId, patch.tenantId, null),
    hostedDomain: patched(current.hostedDomain, patch.hostedDomain, null),
  };
}
