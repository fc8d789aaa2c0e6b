import type { FastifyInstance } from 'fastify';
import * as client from 'openid-client';
import type { Application } from './application.js';
import { COOKIE_OPTIONS } from './sessions.js';

/** Each says whose IdP to go to. With none of them, Kedge asks for the work email. */
const HINTS = ['connection', 'organization', 'login_hint'];

interface Claims {
  sid: string;
  org_id: string;
  role: string;
  email?: string;
  name?: string;
}

/** A cookie per attempt, so that two tabs do not spoil each other's. */
const attemptCookie = (state: string | null): string => `sample_attempt_${state}`;

export function discoverKedge(
  kedgeUrl: string,
  { clientId, clientSecret }: { clientId: string; clientSecret: string },
): Promise<client.Configuration> {
  // Only because the demo runs on plain http.
  const options = { execute: [client.allowInsecureRequests] };
  return client.discovery(new URL(kedgeUrl), clientId, clientSecret, undefined, options);
}

/** The OIDC code flow with PKCE. Nothing here knows that the customer's IdP speaks SAML. */
export function signInRoutes(server: FastifyInstance, { url, oidc, accounts, sessions }: Application): void {
  // This is the app's `initiateLoginUri` too. The `iss` that it is given is ignored: there is only one issuer.
  server.get('/login', async (request, reply) => {
    const query = new URL(request.url, url).searchParams;
    const state = client.randomState();
    const verifier = client.randomPKCECodeVerifier();
    const target = client.buildAuthorizationUrl(oidc, {
      ...Object.fromEntries([...query].filter(([name]) => HINTS.includes(name))),
      redirect_uri: `${url}/callback`,
      scope: 'openid email profile',
      state,
      code_challenge: await client.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
    });
    reply.setCookie(attemptCookie(state), verifier, { ...COOKIE_OPTIONS, maxAge: 1800 });
    return reply.redirect(target.href);
  });

  server.get('/callback', async (request, reply) => {
    const current = new URL(request.url, url);
    const state = current.searchParams.get('state');
    const verifier = request.cookies[attemptCookie(state)];
    // The attempt has expired, was finished already, or was started in another browser.
    if (!state || !verifier) return reply.redirect('/');
    reply.clearCookie(attemptCookie(state), COOKIE_OPTIONS);

    const tokens = await client.authorizationCodeGrant(oidc, current, {
      pkceCodeVerifier: verifier,
      expectedState: state,
      idTokenExpected: true,
    });
    const { sub, sid, org_id, email, name, role } = tokens.claims() as client.IDToken & Claims;
    // A first sign-in can come before its `user.created`.
    if (!accounts.has(sub)) {
      accounts.set(sub, {
        id: sub,
        status: 'active',
        organizationId: org_id,
        email,
        displayName: name,
        role,
      });
    }
    sessions.start(reply, { via: 'sso', userId: sub, sid, idToken: tokens.id_token! });
    return reply.redirect('/');
  });
}
