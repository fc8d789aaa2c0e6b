import { Injectable, type OnModuleInit } from '@nestjs/common';
import { fold } from '#libs/arbiter';
import { ConnectionHooks, type Connection } from '#libs/connections';
import { Database, newId, mergeable, prepared, type Transaction } from '#libs/database';
import { Accounts, DirectoryPorts, type Account } from '#libs/directory';
import { TRANSIENT_NAME_ID, type NameId } from '#libs/saml';
import { hashToken } from '#libs/secrets';
import { randomSecret } from '../browser/cookies.js';
import { endSessions } from './ending.js';

/** How the IdP knows a session, for single logout. */
export interface SamlSession {
  nameId: NameId;
  sessionIndex: string | null;
}

/** One upstream sign-in. Its id is the `sid` claim; every code and token hangs from it. */
export interface Session {
  id: string;
  connectionId: string;
  personId: string;
  signedInAt: Date;
  expiresAt: Date;
}

export interface StoredSession extends Session {
  browserHash: string | null;
  saml: SamlSession | null;
}

/** A session that may be used now, with its account as it now is. */
export interface LiveSession extends Session {
  account: Account;
  connection: Connection;
}

export interface SessionOrigin {
  appId: string | null;
  browserHash: string | null;
  saml: SamlSession | null;
}

export const SESSION_COLUMNS = `s.id, s.connection_id "connectionId", s.person_id "personId",
  s.signed_in_at "signedInAt", s.expires_at "expiresAt"`;

const STORED = `select ${SESSION_COLUMNS}, browser_hash "browserHash", saml from sign_in_sessions s`;
const BY_COOKIE = prepared(`${STORED} where cookie_hash = $1`);
const BY_ID = prepared(`${STORED} where id = $1`);
const CREATE = prepared(`
  insert into sign_in_sessions (id, organization_id, connection_id, person_id, cookie_hash, browser_hash, saml,
    name_id_hash, app_ids, signed_in_at, expires_at)
  values ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)`);

const END_OF_PEOPLE = endSessions('person_id = any((select $1::uuid[])::uuid[])', mergeable);
const END_OF_CONNECTION = endSessions('connection_id = $1');

const endOf = (signedInAt: Date, { policy }: Connection): Date =>
  new Date(signedInAt.getTime() + policy.sessionHours * 3_600_000);

/** Persistent and transient ids are case-sensitive (SAML core 8.3); IdPs vary the case of names. */
export function nameIdHash(connectionId: string, { value, format }: NameId): string {
  const opaque = format === TRANSIENT_NAME_ID || format?.endsWith(':persistent');
  return hashToken(`${connectionId} ${opaque ? value : fold(value)}`);
}

@Injectable()
export class Sessions implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly accounts: Accounts,
    private readonly ports: DirectoryPorts,
    private readonly hooks: ConnectionHooks,
  ) {}

  onModuleInit(): void {
    this.ports.accessEnded.push((tx, personIds) => tx.send(END_OF_PEOPLE, [personIds]));
    this.ports.erased.push(async (tx, { id }) => tx.send(END_OF_PEOPLE, [[id]]));
    this.hooks.deleting.push(async (tx, { id }) => tx.send(END_OF_CONNECTION, [id]));
  }

  /** Call this under the person's lock, so that a suspension comes wholly before it or ends it. */
  create(
    tx: Transaction,
    connection: Connection,
    account: Account,
    { appId, browserHash, saml }: SessionOrigin,
  ): { session: LiveSession; cookie: string } {
    const [id, cookie, signedInAt] = [newId(), randomSecret(), new Date()];
    const expiresAt = endOf(signedInAt, connection);
    tx.send(CREATE, [
      id,
      connection.organizationId,
      connection.id,
      account.id,
      hashToken(cookie),
      browserHash,
      saml && JSON.stringify(saml),
      saml && nameIdHash(connection.id, saml.nameId),
      appId ? [appId] : [],
      signedInAt,
      expiresAt,
    ]);
    const session = { id, connectionId: connection.id, personId: account.id, signedInAt, expiresAt };
    return { session: { ...session, account, connection }, cookie };
  }

  /** Also one that has expired, since an application's own session may outlast it and still needs ending. */
  async byCookie(cookie: string | undefined): Promise<StoredSession | undefined> {
    return cookie ? (await this.database.query<StoredSession>(BY_COOKIE, [hashToken(cookie)]))[0] : undefined;
  }

  async byId(id: string): Promise<StoredSession | undefined> {
    return (await this.database.query<StoredSession>(BY_ID, [id]))[0];
  }

  /** Judges a session by the account and the policy as they now are: a due hold or a lowered limit binds at once. */
  async ifLive(session: Session | undefined): Promise<LiveSession | undefined> {
    const present = session && (await this.accounts.present(this.database, session.personId));
    if (!session || !present) return undefined;
    const { account, connection } = present;
    const same = account.id === session.personId && connection.id === session.connectionId;
    const expiresAt = new Date(Math.min(+session.expiresAt, +endOf(session.signedInAt, connection)));
    if (!same || account.status !== 'active' || expiresAt <= new Date()) return undefined;
    return { ...session, expiresAt, account, connection };
  }
}
