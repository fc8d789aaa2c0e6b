import { Injectable } from '@nestjs/common';
import { isId, prepared, type Queryable } from '#libs/database';
import { isStorable } from '#libs/failures';
import { parseEmail } from './domain-name.js';

export interface EmailRoute {
  connectionId: string;
  organizationId: string;
  /** False for an exempt address. */
  enforced: boolean;
}

export interface OrganizationRoute {
  connectionId: string;
  organizationId: string;
}

const BY_DOMAIN = prepared(`
  select connection_id "connectionId", organization_id "organizationId",
    enforce_sso and $2 <> all(sso_exemptions) enforced
  from domains where domain = $1 and verified and connection_id is not null`);

// An id goes before an externalId that looks like it.
const BY_ORGANIZATION = prepared(`
  select c.id "connectionId", c.organization_id "organizationId",
    coalesce(c.saml ->> 'idpEntityId', c.oidc ->> 'issuer') is not null "hasIdp",
    exists (select from domains d where d.connection_id = c.id and d.verified) "hasDomain"
  from connections c
  where c.organization_id = coalesce(
    (select id from organizations where id = $1), (select id from organizations where external_id = $2))`);

/** Finds the connection that a sign-in should go to. */
@Injectable()
export class Routing {
  /** Only a verified domain routes, and only its own addresses, not a subdomain's. */
  async byEmail(db: Queryable, email: string): Promise<EmailRoute | undefined> {
    const parts = parseEmail(email);
    return parts && (await db.query<EmailRoute>(BY_DOMAIN, [parts.domain, parts.address]))[0];
  }

  /**
   * The organization's only connection; else its only one with an IdP; else the only one that its verified
   * domains name. Nothing when that leaves a choice: the employee's email must then decide.
   */
  async byOrganization(db: Queryable, idOrExternalId: string): Promise<OrganizationRoute | undefined> {
    if (!isStorable(idOrExternalId)) return undefined;
    const all = await db.query<OrganizationRoute & { hasIdp: boolean; hasDomain: boolean }>(BY_ORGANIZATION, [
      isId(idOrExternalId) ? idOrExternalId : null,
      idOrExternalId,
    ]);
    const withIdp = all.filter(({ hasIdp }) => hasIdp);
    const only = [all, withIdp, withIdp.filter(({ hasDomain }) => hasDomain)].find(
      ({ length }) => length === 1,
    )?.[0];
    return only && { connectionId: only.connectionId, organizationId: only.organizationId };
  }
}
