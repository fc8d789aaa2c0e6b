import { Injectable } from '@nestjs/common';
import type { AdapterPayload } from 'oidc-provider';
import { Database, prepared } from '#libs/database';
import { hashToken } from '#libs/secrets';
import { SESSION_COLUMNS, type Session } from '../sessions/sessions.js';

export interface NewToken {
  kind: string;
  value: string;
  payload: AdapterPayload;
}

export interface StoredToken extends Session {
  payload: AdapterPayload;
  consumed: boolean;
}

const FIND = prepared(`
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
    update app_tokens set consumed = true
    where hash = $3 and not consumed and session_id = (select id from session) returning hash
  )
  insert into app_tokens (hash, organization_id, session_id, grant_id, payload, expires_at)
  select t.hash, session.organization_id, session.id, $4, t.payload::json, to_timestamp(t.expiry)
  from session, unnest($5::text[], $6::text[], $7::float8[]) t(hash, payload, expiry)
  where $3::text is null or exists (select from used)
  returning hash`);

const REVOKE = prepared('delete from app_tokens where session_id = $1 and grant_id = $2');

/** The kind is hashed in, so that a token is found only as what it was issued as. */
const hashOf = (kind: string, value: string): string => hashToken(`${kind} ${value}`);

/** Codes and tokens, of which only hashes are stored. */
@Injectable()
export class TokenStore {
  constructor(private readonly database: Database) {}

  async find(kind: string, value: string): Promise<StoredToken | undefined> {
    return (await this.database.query<StoredToken>(FIND, [hashOf(kind, value)]))[0];
  }

  /** Uses up the code and saves what it bought, or does neither: false if the code was used or the session has ended. */
  async save(sessionId: string, tokens: NewToken[], code: string | undefined): Promise<boolean> {
    const { clientId, grantId } = tokens[0]?.payload ?? {};
    const saved = await this.database.query(SAVE, [
      sessionId,
      clientId,
      code === undefined ? null : hashOf('AuthorizationCode', code),
      grantId,
      tokens.map(({ kind, value }) => hashOf(kind, value)),
      tokens.map(({ payload: { jti, ...payload } }) => JSON.stringify(payload)),
      tokens.map(({ payload }) => payload.exp),
    ]);
    return saved.length > 0;
  }

  /** Everything that one authorization request led to. */
  async revoke(sessionId: string, grantId: string): Promise<void> {
    await this.database.query(REVOKE, [sessionId, grantId]);
  }
}
