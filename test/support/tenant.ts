import { randomUUID } from 'node:crypto';
import type { Kedge } from './kedge.js';

export interface TenantOptions {
  preset?: string;
  policy?: object;
  saml?: object;
  oidc?: object;
  attributes?: object;
  groupSeparator?: string;
  scim?: object;
  /** A domain to add as verified, or the whole body of the request. A verified domain has one organization. */
  domain?: string | object;
}

/** A new organization with one connection, made through the admin API. */
export async function createTenant(kedge: Pick<Kedge, 'ok'>, { domain, ...settings }: TenantOptions = {}) {
  const organization = await kedge.ok('POST', '/organizations', { name: 'Acme', externalId: randomUUID() });
  const path = `/organizations/${organization.id}`;
  const body = typeof domain === 'string' ? { domain } : domain;
  const added = body && (await kedge.ok('POST', `${path}/domains`, { verified: true, ...body }));
  const connection = await kedge.ok('POST', `${path}/connections`, { name: 'Acme SSO', ...settings });
  return { organization, connection, domain: added && { ...added, connectionId: connection.id } };
}

export type Tenant = Awaited<ReturnType<typeof createTenant>>;
