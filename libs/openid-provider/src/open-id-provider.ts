import { ServerResponse, type IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import type Provider from 'oidc-provider';
import { SigningKeys, type Client, type KeySet } from '#libs/apps';
import type { Transaction } from '#libs/database';
import { TokenStore } from '#libs/sessions';
import { Settings } from '#libs/settings';
import { Adapters } from './adapters.js';
import { AppClaims } from './app-claims.js';
import { withAsyncHooks } from './async-hooks.js';
import { accessClaims } from './claims.js';
import { ClientAssertions } from './client-authentication.js';
import { createProvider } from './create-provider.js';
import { isFreshEnough } from './freshness.js';
import { Cookies } from './http/cookies.js';
import type { HttpRequest } from './http/request.js';
import type { HttpResponse } from './http/response.js';
import type { LiveSession } from './live-sessions.js';
import { noticePage } from './pages/notice.js';
import { PATHS } from './paths.js';
import { stateOf, type Authorization, type RequestState } from './request-state.js';
import { Targets, type Target } from './targets.js';

export interface SignInNeeded {
  authorization: Authorization;
  target: Target;
  client: Client;
}

/** A request that waits while its person is at the IdP. */
export interface PendingAuthorization {
  authorization: Authorization;
  /** In milliseconds. Requests stored by the first release have none. */
  requestedAt?: number;
}

type Handler = ReturnType<Provider['callback']>;
type Call = IncomingMessage & { state: RequestState; response?: HttpResponse };

/** These asked for a sign-in, and have had one. */
const MET_BY_SIGN_IN = ['prompt', 'max_age', 'login_hint'];

const INVALID_GRANT = {
  status: 400,
  body: { error: 'invalid_grant', error_description: 'grant request is invalid' },
};

const SESSION_ENDED = noticePage({
  status: 403,
  title: 'sessionEnded.title',
  paragraphs: ['page.backToApplication'],
  code: 'login_required',
});

/** oidc-provider writes to no socket: its answer is taken from it, without the cookies of its own session handling. */
function capturingResponses(provider: Provider): Handler {
  provider.use(async (ctx, next) => {
    ctx.respond = false;
    await next().catch((error: unknown) => (stateOf(ctx).fault = error));
    const { 'set-cookie': _cookies, 'content-length': _length, ...headers } = ctx.response.headers;
    (ctx.req as Call).response = { status: ctx.status, headers, body: ctx.body };
  });
  return provider.callback();
}

/** The OpenID provider that applications use, as a function from a request to its answer. */
@Injectable()
export class OpenIdProvider {
  private readonly handlers = new WeakMap<KeySet, Handler>();

  constructor(
    private readonly settings: Settings,
    private readonly keys: SigningKeys,
    private readonly cookies: Cookies,
    private readonly adapters: Adapters,
    private readonly targets: Targets,
    private readonly tokens: TokenStore,
    private readonly assertions: ClientAssertions,
    private readonly appClaims: AppClaims,
  ) {}

  /** Any endpoint that an application calls itself. */
  async serve(path: string, req: HttpRequest): Promise<HttpResponse> {
    if (path === PATHS.jwks) await this.keys.reload();
    const state: RequestState = { issued: [] };
    const response = await this.call(path, req, state);
    if (path === PATHS.introspection && state.session && (response.body as { active?: boolean }).active) {
      Object.assign(response.body as object, await this.appClaims.of(state), accessClaims(state.session));
    }
    if (path === PATHS.userinfo && response.status === 200)
      Object.assign(response.body as object, await this.appClaims.of(state));
    if (await this.save(response, state)) return response;

    // Another request used it up meanwhile. That is a second use like any other, so what the first one bought goes.
    const { session, presented } = state;
    if (session && presented?.payload.grantId)
      await this.tokens.revoke(session.id, presented.payload.grantId);
    return { ...response, ...INVALID_GRANT };
  }

  /** Checks an authorization request, and answers it if the browser's session will do. */
  authorize(
    parameters: URLSearchParams,
    sessionCookie: string | undefined,
  ): Promise<HttpResponse | SignInNeeded> {
    return this.callAuthorization(parameters, sessionCookie, { issued: [] });
  }

  /** Call this before a transaction that may `resume`: the first use reads the signing keys. */
  async prepare(): Promise<void> {
    await this.handler();
  }

  /**
   * Answers the request for which a person has just signed in, and saves its code with their new session. The request
   * is checked again, as its app may have changed.
   */
  async resume(
    tx: Transaction,
    { authorization, requestedAt = Date.now() }: PendingAuthorization,
    { session, cookie, client }: { session: LiveSession; cookie: string; client: Client | undefined },
  ): Promise<HttpResponse> {
    const parameters = new URLSearchParams(authorization);
    for (const name of MET_BY_SIGN_IN) parameters.delete(name);
    // Were it still unmet, as when id_token_hint names someone else, the application is told and not the IdP asked again.
    parameters.set('prompt', 'none');
    const stale = !isFreshEnough(authorization, requestedAt, session.authenticatedAt);
    const state = { issued: [], tx, client, session, justSignedIn: true, stale };
    const response = (await this.callAuthorization(parameters, cookie, state)) as HttpResponse;
    return { ...response, uiLocales: authorization.ui_locales };
  }

  private async callAuthorization(
    parameters: URLSearchParams,
    sessionCookie: string | undefined,
    state: RequestState,
  ): Promise<HttpResponse | SignInNeeded> {
    const headers = {
      accept: 'text/html',
      cookie: sessionCookie && `${this.cookies.sessionName}=${sessionCookie}`,
    };
    const req = { method: 'GET', headers, query: String(parameters), body: Buffer.alloc(0) };
    const response = await this.call(PATHS.authorization, req, state);
    const { unanswered, target = { connections: [] }, client } = state;
    if (unanswered && client) return { authorization: unanswered, target, client };
    return (await this.save(response, state)) ? response : SESSION_ENDED;
  }

  private async call(
    path: string,
    { method, headers, query, body }: HttpRequest,
    state: RequestState,
  ): Promise<HttpResponse> {
    const handle = await this.handler();
    const stream = new Readable({ read: () => void (stream.push(body), stream.push(null)) });
    const request = Object.assign(stream, {
      method,
      url: `${path}?${query}`,
      headers,
      socket: {},
      state,
    }) as Call;
    await withAsyncHooks(() => handle(request, new ServerResponse(request)));
    if (state.fault || !request.response) throw state.fault;
    return request.response;
  }

  private async save(
    { status }: HttpResponse,
    { tx, session, issued, presented }: RequestState,
  ): Promise<boolean> {
    if (!session || !issued.length || status >= 400) return true;
    if (!tx) return this.tokens.save(session.id, issued, presented);
    this.tokens.saveWithSession(tx, session.id, issued);
    return true;
  }

  /** oidc-provider's keys are fixed when it is made, so each key set has its own. */
  private async handler(): Promise<Handler> {
    const keys = await this.keys.current();
    let handler = this.handlers.get(keys);
    if (!handler) {
      const { adapters, targets, assertions, appClaims } = this;
      const [issuer, sessionCookie] = [this.settings.publicUrl, this.cookies.sessionName];
      handler = capturingResponses(
        createProvider({ issuer, keys, sessionCookie, adapters, targets, assertions, appClaims }),
      );
      this.handlers.set(keys, handler);
    }
    return handler;
  }
}
