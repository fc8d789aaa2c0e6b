import { isId, lookUp, prepared, type Queryable } from '#libs/database';
import { hashToken } from '#libs/secrets';
import type { App } from './entities.js';

/** What the protocols need to know of an app. */
export interface Client extends Omit<
  App,
  `${'secret' | 'previousSecret'}${string}` | 'olderSecrets' | 'backchannelLogoutUri' | 'createdAt'
> {
  /** The present secret's, and the earlier ones' while they last. */
  secretHashes: string[];
}

export type LaunchableClient = Client & { initiateLoginUri: string };

const CLIENTS = `
  select id, name, type, require_pkce as "requirePkce", jwks_uri as "jwksUri", organization_ids as "organizationIds",
    claims, redirect_uris as "redirectUris", post_logout_redirect_uris as "postLogoutRedirectUris",
    initiate_login_uri as "initiateLoginUri",
    array_remove(array[secret_hash, case when previous_secret_expires_at > now() then previous_secret_hash end], null)
      || array(select hash from json_to_recordset(older_secrets) s(hash text, "expiresAt" timestamptz) where "expiresAt" > now())
      as "secretHashes"
  from apps`;
const BY_ID = lookUp(`${CLIENTS} where id = $1`);
const LAUNCHABLE = prepared(`
  ${CLIENTS} where initiate_login_uri is not null and (organization_ids is null or $1 = any(organization_ids))
  order by id`);
const USE_ASSERTION = prepared(`
  insert into used_client_assertions (app_id, id_hash, expires_at) values ($1, $2, $3) on conflict do nothing returning 1`);

/** For libs/sessions to join, so that ending a session and queueing its logouts are one statement. */
export const LOGOUT_RECEIVERS = '(select id, name, backchannel_logout_uri as url from apps) app';

export const findClient = async (db: Queryable, id: unknown): Promise<Client | undefined> =>
  isId(id) ? (await db.query<Client>(BY_ID, [id]))[0] : undefined;

export const servesOrganization = ({ organizationIds }: Client, organizationId: string): boolean =>
  organizationIds?.includes(organizationId) ?? true;

/** The apps that this organization's sign-ins can be handed to, oldest first. */
export const launchableClients = (db: Queryable, organizationId: string): Promise<LaunchableClient[]> =>
  db.query(LAUNCHABLE, [organizationId]);

/** True only the first time that an app sends a client assertion with this `jti`, on whichever replica. */
export async function useClientAssertion(
  db: Queryable,
  appId: string,
  jti: string,
  expiresAt: Date,
): Promise<boolean> {
  return (await db.query(USE_ASSERTION, [appId, hashToken(jti), expiresAt])).length > 0;
}
