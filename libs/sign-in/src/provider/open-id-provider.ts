import { ServerResponse, type IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import type Provider from 'oidc-provider';
import { Settings } from '#libs/settings';
import { PRIVATE_HEADERS, type Answer } from '../browser/answer.js';
import { Cookies } from '../browser/cookies.js';
import type { Visit } from '../browser/visit.js';
import { SigningKeys, type KeySet } from '../keys/signing-keys.js';
import { noticePage } from '../pages/notice.js';
import type { LiveSession } from '../sessions/sessions.js';
import { Adapters } from './adapters.js';
import { accessClaims } from './claims.js';
import { withAsyncHooks } from './async-hooks.js';
import { createProvider } from './create-provider.js';
import { exchangeOf, type Authorization, type Exchange } from './exchange.js';
import { PATHS } from './paths.js';
import { Targets, type Target } from './targets.js';
import { TokenStore } from './token-store.js';

export interface SignInNeeded {
  authorization: Authorization;
  target: Target;
  appName: string;
}

type Handler = ReturnType<Provider['callback']>;
type Call = IncomingMessage & { exchange: Exchange; answer?: Answer };

/** These asked for a sign-in, and have had one. */
const MET_BY_SIGN_IN = ['prompt', 'max_age', 'login_hint'];

const INVALID_GRANT: Answer = {
  status: 400,
  headers: PRIVATE_HEADERS,
  body: { error: 'invalid_grant', error_description: 'grant request is invalid' },
};

const SESSION_ENDED = noticePage({
  status: 403,
  title: 'Your session has just ended',
  paragraphs: ['Go back to the application and sign in again.'],
  code: 'login_required',
});

/** oidc-provider writes to no socket: its answer is taken from it, without the cookies of its own session handling. */
function answering(provider: Provider): Handler {
  provider.use(async (ctx, next) => {
    ctx.respond = false;
    await next().catch((error: unknown) => (exchangeOf(ctx).fault = error));
    const { 'set-cookie': _cookies, 'content-length': _length, ...headers } = ctx.response.headers;
    (ctx.req as Call).answer = { status: ctx.status, headers, body: ctx.body };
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
  ) {}

  /** Any endpoint that an application calls itself. */
  async serve(path: string, visit: Visit): Promise<Answer> {
    if (path === PATHS.jwks) await this.keys.reload();
    const exchange: Exchange = { issued: [] };
    const answer = await this.call(path, visit, exchange);
    if (path === PATHS.introspection && exchange.session && (answer.body as { active?: boolean }).active) {
      Object.assign(answer.body as object, accessClaims(exchange.session.account));
    }
    return (await this.save(answer, exchange)) ? answer : INVALID_GRANT;
  }

  /** Checks an authorization request, and answers it if the browser's session will do. */
  authorize(parameters: URLSearchParams, sessionCookie: string | undefined): Promise<Answer | SignInNeeded> {
    return this.callAuthorization(parameters, sessionCookie, { issued: [] });
  }

  /** Answers the request for which a person has just signed in. It is checked again, as its app may have changed. */
  async resume(authorization: Authorization, session: LiveSession, sessionCookie: string): Promise<Answer> {
    const parameters = new URLSearchParams(authorization);
    for (const name of MET_BY_SIGN_IN) parameters.delete(name);
    // Were it still unmet, as when id_token_hint names someone else, the application is told and not the IdP asked again.
    parameters.set('prompt', 'none');
    const exchange = { issued: [], session, justSignedIn: true };
    return (await this.callAuthorization(parameters, sessionCookie, exchange)) as Answer;
  }

  private async callAuthorization(
    parameters: URLSearchParams,
    sessionCookie: string | undefined,
    exchange: Exchange,
  ): Promise<Answer | SignInNeeded> {
    const headers = {
      accept: 'text/html',
      cookie: sessionCookie && `${this.cookies.sessionName}=${sessionCookie}`,
    };
    const visit = { method: 'GET', headers, query: String(parameters), body: Buffer.alloc(0) };
    const answer = await this.call(PATHS.authorization, visit, exchange);
    const { unanswered, target = {}, client } = exchange;
    if (unanswered) return { authorization: unanswered, target, appName: client?.name ?? '' };
    return (await this.save(answer, exchange)) ? answer : SESSION_ENDED;
  }

  private async call(
    path: string,
    { method, headers, query, body }: Visit,
    exchange: Exchange,
  ): Promise<Answer> {
    const handle = await this.handler();
    const stream = new Readable({ read: () => void (stream.push(body), stream.push(null)) });
    const request = Object.assign(stream, {
      method,
      url: `${path}?${query}`,
      headers,
      socket: {},
      exchange,
    }) as Call;
    await withAsyncHooks(() => handle(request, new ServerResponse(request)));
    if (exchange.fault || !request.answer) throw exchange.fault;
    return request.answer;
  }

  private async save({ status }: Answer, { session, issued, presented }: Exchange): Promise<boolean> {
    return !session || !issued.length || status >= 400 || this.tokens.save(session.id, issued, presented);
  }

  /** oidc-provider's keys are fixed when it is made, so each key set has its own. */
  private async handler(): Promise<Handler> {
    const keys = await this.keys.current();
    let handler = this.handlers.get(keys);
    if (!handler) {
      const { adapters, targets } = this;
      const [issuer, sessionCookie] = [this.settings.publicUrl, this.cookies.sessionName];
      handler = answering(createProvider({ issuer, keys, sessionCookie, adapters, targets }));
      this.handlers.set(keys, handler);
    }
    return handler;
  }
}
