import { Injectable } from '@nestjs/common';
import Provider, { type Adapter, type AdapterPayload } from 'oidc-provider';
import { findClient, servesOrganization, type Client } from '#libs/apps';
import { Database } from '#libs/database';
import { TokenStore } from '#libs/sessions';
import { toSeconds } from './claims.js';
import { metadataOf } from './client-authentication.js';
import { LiveSessions } from './live-sessions.js';
import { stateOf, type RequestState } from './request-state.js';

const nothing = (): Promise<undefined> => Promise.resolve(undefined);

/** Kedge's own flow writes sessions and pending requests, so oidc-provider's writes of those are dropped. */
const STORES_NOTHING: Adapter = {
  upsert: nothing,
  find: nothing,
  findByUid: nothing,
  findByUserCode: nothing,
  consume: nothing,
  destroy: nothing,
  revokeByGrantId: nothing,
};

const currentState = (): RequestState => stateOf(Provider.ctx);

/** Shows Kedge's tables to oidc-provider as its models. */
@Injectable()
export class Adapters {
  constructor(
    private readonly database: Database,
    private readonly sessions: LiveSessions,
    private readonly tokens: TokenStore,
  ) {}

  for(model: string): Adapter {
    switch (model) {
      case 'Client':
        return { ...STORES_NOTHING, find: async (id) => metadataOf(await this.client(id)) };
      case 'Session':
        return { ...STORES_NOTHING, find: (cookie) => this.findSession(cookie) };
      case 'Grant':
        return { ...STORES_NOTHING, find: async () => this.grant(), destroy: (id) => this.revoke(id) };
      case 'AuthorizationCode':
      case 'AccessToken':
      case 'RefreshToken':
        return {
          ...STORES_NOTHING,
          find: (value) => this.findToken(model, value),
          consume: async () => void Object.assign(currentState().presented ?? {}, { singleUse: true }),
          // Written once the request has succeeded, in the statement that consumes its code.
          upsert: async (value, payload) => void currentState().issued.push({ kind: model, value, payload }),
        };
      default:
        return STORES_NOTHING;
    }
  }

  private async client(id: string | undefined): Promise<Client | undefined> {
    const state = currentState();
    const client = state.client?.id === id ? state.client : await findClient(state.tx ?? this.database, id);
    state.client ??= client;
    return client;
  }

  private async findSession(cookie: string): Promise<AdapterPayload | undefined> {
    const state = currentState();
    const session = (state.session ??= await this.sessions.byCookie(cookie));
    return (
      session && {
        jti: cookie,
        uid: session.id,
        accountId: session.personId,
        loginTs: session.authenticatedAt ? toSeconds(session.authenticatedAt) : undefined,
        exp: toSeconds(session.expiresAt),
      }
    );
  }

  /** Every use of a code or token comes through here, and so through the present state of its account and app. */
  private async findToken(kind: string, value: string): Promise<AdapterPayload | undefined> {
    const state = currentState();
    const stored = await this.tokens.find({ kind, value });
    // oidc-provider would add the clock tolerance, which is meant for client assertions.
    if (!stored || (stored.payload.exp ?? 0) <= toSeconds(new Date())) return undefined;
    const [session, client] = await Promise.all([
      this.sessions.ifLive(stored),
      this.client(stored.payload.clientId),
    ]);
    if (!session || !client || !servesOrganization(client, session.organizationId)) return undefined;
    state.session = session;
    state.presented = { kind, value, payload: stored.payload };
    return { ...stored.payload, jti: value, sid: session.id, consumed: stored.consumed || undefined };
  }

  /** With no consent to remember, a grant is no more than what its token says. */
  private grant(): AdapterPayload | undefined {
    const { grantId: jti, clientId, accountId, scope } = currentState().presented?.payload ?? {};
    return jti ? { jti, clientId, accountId, openid: { scope } } : undefined;
  }

  private async revoke(grantId: string): Promise<void> {
    const { session } = currentState();
    if (session) await this.tokens.revoke(session.id, grantId);
  }
}
