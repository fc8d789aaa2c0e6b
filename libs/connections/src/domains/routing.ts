import { Injectable } from '@nestjs/common';
import { isId, lookUp, prepared, type Queryable } from '#libs/database';
import { isStorable } from '#libs/failures';
import { isReady, type Connection } from '../connection.js';
import { ConnectionReader } from '../connections/connection-reader.js';
import { pathSql } from '../settings/kept-urls.js';
import { parseEmail, parsePastedDomain } from './domain-name.js';

export interface EmailRoute {
  connectionId: string;
  organizationId: string;
  /** False for an exempt address. */
  enforced: boolean;
}

export interface AcsCandidate {
  id: string;
  url: string;
  issuer: string | null;
}

const BY_DOMAIN = lookUp(`
  select connection_id "connectionId", organization_id "organizationId",
    enforce_sso and $2 <> all(sso_exemptions) enforced
  from domains where domain = $1 and verified and connection_id is not null`);

// An id goes before an externalId that looks like it.
const ORGANIZATION = lookUp(
  'select id from organizations where id = $1 or external_id = $2 order by id = $1 desc limit 1',
);
const OF_ORGANIZATION = lookUp('select id, revision from connections where organization_id = $1 order by id');
const BY_ACS_PATH = prepared(`
  select id, saml ->> 'acsUrl' as url, saml ->> 'idpEntityId' as issuer from connections
  where ${pathSql("saml ->> 'acsUrl'")} = $1
  order by id`);
const BY_SCIM_PATH = prepared(`
  select c.id, path, c.scim -> 'sharesPreviousBaseUrl' as shared from unnest($1::text[]) path,
    lateral (select * from connections where ${pathSql("scim ->> 'previousBaseUrl'")} = path limit 1) c
  order by length(path) desc limit 1`);
const BY_REDIRECT_PATH = `select from connections where ${pathSql("oidc ->> 'keptRedirectUri'")} = $1 limit 1`;
const UNKNOWN = 'select id from unnest($1::uuid[]) id except select id from organizations where id = any($1)';

export async function unknownOrganizations(db: Queryable, ids: string[]): Promise<string[]> {
  return ids.length ? (await db.query<{ id: string }>(UNKNOWN, [ids])).map(({ id }) => id) : [];
}

const isLive = (connection: Connection): boolean => !connection.retired && isReady(connection);

const primaryFirst = (connections: Connection[]): Connection[] =>
  connections.toSorted((a, b) => (b.primarySince ?? '').localeCompare(a.primarySince ?? ''));

/** Finds the connections that a sign-in can go to. */
@Injectable()
export class Routing {
  constructor(private readonly connections: ConnectionReader) {}

  /** Only a verified domain routes, and only its own addresses, not a subdomain's. */
  async byEmail(db: Queryable, email: string): Promise<EmailRoute | undefined> {
    const parts = parseEmail(email);
    return parts && (await db.query<EmailRoute>(BY_DOMAIN, [parts.domain, parts.address]))[0];
  }

  /** A domain as people paste it, or as part of an address, if it is verified and routes. */
  async findDomain(db: Queryable, pasted: string): Promise<(EmailRoute & { domain: string }) | undefined> {
    const domain = parseEmail(pasted)?.domain ?? parsePastedDomain(pasted);
    const route = domain && (await this.byEmail(db, `anyone@${domain}`));
    return route ? { ...route, domain } : undefined;
  }

  /** The domain's connection and those that share its people, as while an IdP is being changed. */
  async byRoute(db: Queryable, { connectionId }: EmailRoute): Promise<Connection[]> {
    const connection = await this.connections.find(db, connectionId);
    return connection ? this.sharingPeople(db, connection) : [];
  }

  /** The connection itself, unless it is retired and others have taken its place. */
  async orSuccessors(db: Queryable, connection: Connection): Promise<Connection[]> {
    return connection.retired ? this.sharingPeople(db, connection) : [connection];
  }

  async organizationId(db: Queryable, idOrExternalId: string): Promise<string | undefined> {
    if (!isStorable(idOrExternalId)) return undefined;
    const values = [isId(idOrExternalId) ? idOrExternalId : null, idOrExternalId];
    return (await db.query<{ id: string }>(ORGANIZATION, values))[0]?.id;
  }

  /** Those that can sign people in. If none can and there is only one, that one, so that its refusal says why. */
  async byOrganization(db: Queryable, organizationId: string): Promise<Connection[]> {
    const all = await this.all(db, organizationId);
    return all.length === 1 ? all : primaryFirst(all.filter(isLive));
  }

  /** The connections with a kept `acsUrl` at this path. */
  byAcsPath(db: Queryable, path: string): Promise<AcsCandidate[]> {
    return db.query(BY_ACS_PATH, [path.replace(/\/$/, '')]);
  }

  /** The longest of these paths that is a connection's `scim.previousBaseUrl`. If it is shared, `id` is just one of them. */
  async byScimPath(
    db: Queryable,
    paths: string[],
  ): Promise<{ id: string; path: string; shared: boolean } | undefined> {
    return (
      await db.query<{ id: string; path: string; shared: boolean }>(BY_SCIM_PATH, [paths.filter(isStorable)])
    )[0];
  }

  async keepsRedirectPath(db: Queryable, path: string): Promise<boolean> {
    return (await db.query(BY_REDIRECT_PATH, [path.replace(/\/$/, '')])).length > 0;
  }

  /** The live ones, through any chain of retired ones. With none, the connection itself, so that its refusal says why. */
  private async sharingPeople(db: Queryable, connection: Connection): Promise<Connection[]> {
    if (!connection.partners.length) return [connection];
    const all = await this.all(db, connection.organizationId);
    const reached = new Map([[connection.id, connection]]);
    for (const each of reached.values()) {
      if (each !== connection && !each.retired) continue;
      for (const other of all)
        if (!reached.has(other.id) && each.partners.some(({ connectionId }) => connectionId === other.id))
          reached.set(other.id, other);
    }
    const live = primaryFirst([...reached.values()].filter(isLive));
    return live.length ? live : [connection];
  }

  private async all(db: Queryable, organizationId: string): Promise<Connection[]> {
    const rows = await db.query<{ id: string; revision: number }>(OF_ORGANIZATION, [organizationId]);
    const all = await Promise.all(rows.map(({ id, revision }) => this.connections.at(db, id, revision)));
    return all.filter((connection) => connection !== undefined);
  }
}
