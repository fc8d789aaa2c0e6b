import { randomBytes } from 'node:crypto';
import { fold } from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import { lookUp, newId, prepared, type Queryable, type Transaction } from '#libs/database';
import { isStorable } from '#libs/failures';
import { TRANSIENT_NAME_ID, type NameId } from '#libs/saml';
import { hashToken } from '#libs/secrets';

/** What the IdP said of how and when it authenticated the person. Null or empty where it said nothing. */
export interface Authentication {
  at: Date | null;
  acr: string | null;
  amr: string[];
  /** The IdP's limit on the session, if the connection honours it. */
  endsAt: Date | null;
}

/** How the IdP knows a session, for single logout. */
export interface SamlSession {
  nameId: NameId;
  sessionIndex: string | null;
}

export interface OidcSession {
  subject?: string | null;
  sid?: string | null;
}

/** One upstream sign-in. Its id is the `sid` claim; every code and token hangs from it. */
export interface Session {
  id: string;
  organizationId: string;
  connectionId: string;
  personId: string;
  signedInAt: Date;
  expiresAt: Date;
  /** When and how the IdP authenticated the person, as far as it said. */
  authenticatedAt: Date | null;
  acr: string | null;
  amr: string[];
}

export interface StoredSession extends Session {
  browserHash: string | null;
  saml: SamlSession | null;
}

export interface SessionOrigin {
  appId: string | null;
  browserHash: string | null;
  saml: SamlSession | null;
  /** The `sub` and `sid` of an OIDC IdP's ID token, by which its logout tokens name a session. */
  oidc: OidcSession | null;
  authentication: Authentication;
}

export const SESSION_COLUMNS = `s.id, s.organization_id "organizationId", s.connection_id "connectionId", s.person_id "personId",
  s.signed_in_at "signedInAt", s.expires_at "expiresAt", s.authenticated_at "authenticatedAt", s.acr, s.amr`;

const STORED = `select ${SESSION_COLUMNS}, browser_hash "browserHash", saml from sign_in_sessions s`;
const BY_COOKIE = lookUp(`${STORED} where cookie_hash = $1`);
const BY_ID = prepared(`${STORED} where id = $1`);
const CREATE = prepared(`
  insert into sign_in_sessions (id, organization_id, connection_id, person_id, cookie_hash, browser_hash, saml,
    name_id_hash, app_ids, signed_in_at, expires_at, authenticated_at, acr, amr, idp_session_hash)
  values ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15)`);

const MAX_METHODS = 20;

/** An `acr` or `amr` goes into every ID token, so an odd one is left out. */
const isUsable = (value: string | null): boolean => !!value && value.length <= 512 && isStorable(value);

export const endOf = (signedInAt: Date, { policy }: Connection): Date =>
  new Date(signedInAt.getTime() + policy.sessionHours * 3_600_000);

/** Persistent and transient ids are case-sensitive (SAML core 8.3); IdPs vary the case of names. */
export function nameIdHash(connectionId: string, { value, format }: NameId): string {
  const opaque = format === TRANSIENT_NAME_ID || format?.endsWith(':persistent');
  return hashToken(`${connectionId} ${opaque ? value : fold(value)}`);
}

export const oidcHash = (connectionId: string, value: string | null | undefined): string | null =>
  value ? hashToken(`${connectionId} ${value}`) : null;

/** Call this under the person's lock, so that a suspension comes wholly before it or ends it. */
export function createSession(
  tx: Transaction,
  connection: Connection,
  personId: string,
  { appId, browserHash, saml, oidc, authentication }: SessionOrigin,
): { session: Session; cookie: string } {
  const [id, cookie, signedInAt] = [newId(), randomBytes(32).toString('base64url'), new Date()];
  const { id: connectionId, organizationId } = connection;
  const { at, endsAt } = authentication;
  const expiresAt = new Date(Math.min(+endOf(signedInAt, connection), +(endsAt ?? Infinity)));
  // An IdP whose clock is ahead must not keep a sign-in fresh for longer.
  const authenticatedAt = at && new Date(Math.min(+at, +signedInAt));
  const acr = isUsable(authentication.acr) ? authentication.acr : null;
  const amr = authentication.amr.filter(isUsable).slice(0, MAX_METHODS);
  tx.send(CREATE, [
    id,
    organizationId,
    connectionId,
    personId,
    hashToken(cookie),
    browserHash,
    saml && JSON.stringify(saml),
    saml ? nameIdHash(connectionId, saml.nameId) : oidcHash(connectionId, oidc?.subject),
    appId ? [appId] : [],
    signedInAt,
    expiresAt,
    authenticatedAt,
    acr,
    amr,
    oidcHash(connectionId, oidc?.sid),
  ]);
  const times = { signedInAt, expiresAt, authenticatedAt };
  return { session: { id, organizationId, connectionId, personId, ...times, acr, amr }, cookie };
}

/** Also one that has expired, since an application's own session may outlast it and still needs ending. */
export async function sessionByCookie(
  db: Queryable,
  cookie: string | undefined,
): Promise<StoredSession | undefined> {
  return cookie ? (await db.query<StoredSession>(BY_COOKIE, [hashToken(cookie)]))[0] : undefined;
}

export async function sessionById(db: Queryable, id: string): Promise<StoredSession | undefined> {
  return (await db.query<StoredSession>(BY_ID, [id]))[0];
}

/** All that is kept of these people's sessions, but for the hashes. */
export const sessionsOfPeople = (
  db: Queryable,
  organizationId: string,
  personIds: string[],
): Promise<(Session & { saml: SamlSession | null; appIds: string[] })[]> =>
  db.query(
    `select ${SESSION_COLUMNS}, saml, app_ids "appIds" from sign_in_sessions s
     where organization_id = $1 and person_id = any($2) order by id`,
    [organizationId, personIds],
  );
