import { Injectable } from '@nestjs/common';
import type { AdapterPayload } from 'oidc-provider';
import { Database, lookUp, prepared, type Transaction } from '#libs/database';
import { hashToken } from '#libs/secrets';
import { SESSION_COLUMNS, type Session } from './sessions.js';

export interface Token {
  kind: string;
  value: string;
}

export interface PresentedToken extends Token {
  payload: AdapterPayload;
  /** A code, or a refresh token that is being replaced. */
  singleUse?: boolean;
}

export interface NewToken extends Token {
  payload: AdapterPayload;
}

export interface StoredToken extends Session {
  payload: AdapterPayload;
  consumed: boolean;
}

const FIND = lookUp(`
  select t.payload, t.consumed, ${SESSION_COLUMNS}
  from app_tokens t join sign_in_sessions s on s.id = t.session_id where t.hash = $1`);

// The session's row is locked first, as ending it does, so that no token outlives it and the two cannot deadlock.
const SAVE = prepared(`
  with session as (
    select id, organization_id from sign_in_sessions where id = $1 for no key update
  ), reached as (
    update sign_in_sessions set app_ids = app_ids || $2::uuid
    where id = (select id from session) and $2 <> all(app_ids)
  ), used as (
    update app_tokens set consumed = $8
    where hash = $3 and not consumed and session_id = (select id from session) returning hash
  )
  insert into app_tokens (hash, organization_id, session_id, grant_id, payload, expires_at)
  select t.hash, session.organization_id, session.id, $4, t.payload::json, to_timestamp(t.expiry)
  from session, unnest($5::text[], $6::text[], $7::float8[]) t(hash, payload, expiry)
  where $3::text is null or exists (select from used)
  returning hash`);

const LOCK_SESSION = prepared('select from sign_in_sessions where id = $1 for no key update');
const REVOKE = prepared('delete from app_tokens where session_id = $1 and grant_id = $2');

/** The kind is hashed in, so that a token is found only as what it was issued as. */
const hashOf = ({ kind, value }: Token): string => hashToken(`${kind} ${value}`);

function valuesOf(sessionId: string, tokens: NewToken[], presented?: PresentedToken): unknown[] {
  const { clientId, grantId } = tokens[0]?.payload ?? {};
  return [
    sessionId,
    clientId,
    presented && hashOf(presented),
    grantId,
    tokens.map(hashOf),
    tokens.map(({ payload: { jti, ...payload } }) => JSON.stringify(payload)),
    tokens.map(({ payload }) => payload.exp),
    presented?.singleUse ?? false,
  ];
}

/** Codes and tokens, of which only hashes are stored. */
@Injectable()
export class TokenStore {
  constructor(private readonly database: Database) {}

  async find(token: Token): Promise<StoredToken | undefined> {
    return (await this.database.query<StoredToken>(FIND, [hashOf(token)]))[0];
  }

  /**
   * Saves what a session, a code or a refresh token bought, and uses up what is for a single use. Does neither, and returns false,
   * if what was presented has been used, revoked or ended meanwhile.
   */
  async save(sessionId: string, tokens: NewToken[], presented: PresentedToken | undefined): Promise<boolean> {
    return (await this.database.query(SAVE, valuesOf(sessionId, tokens, presented))).length > 0;
  }

  /** For a session that the transaction has made, and that nothing can have ended yet. It costs no round trip. */
  saveWithSession(tx: Transaction, sessionId: string, tokens: NewToken[]): void {
    tx.send(SAVE, valuesOf(sessionId, tokens));
  }

  /** Everything that one authorization request led to. The lock waits for a refresh under way, so its token goes too. */
  async revoke(sessionId: string, grantId: string): Promise<void> {
    await this.database.transaction(async (tx) => {
      tx.send(LOCK_SESSION, [sessionId]);
      tx.send(REVOKE, [sessionId, grantId]);
    });
  }
}
