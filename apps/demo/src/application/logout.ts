import type { FastifyInstance } from 'fastify';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { buildEndSessionUrl } from 'openid-client';
import type { Application } from './application.js';

const LOGOUT_EVENT = 'http://schemas.openid.net/event/backchannel-logout';

export function logoutRoutes(server: FastifyInstance, { url, oidc, sessions, arrivals }: Application): void {
  const { issuer, jwks_uri: jwksUri } = oidc.serverMetadata();
  const keys = createRemoteJWKSet(new URL(jwksUri!));
  const expected = { issuer, audience: oidc.clientMetadata().client_id, typ: 'logout+jwt' };

  // Kedge calls this when it ends a session, as it does for a leaver (OIDC Back-Channel Logout, 2.6).
  server.post<{ Body?: { logout_token?: string } }>('/backchannel-logout', async ({ body }, reply) => {
    const claims = await jwtVerify<{ sid?: string; events?: Record<string, object> }>(
      body?.logout_token ?? '',
      keys,
      expected,
    ).then(
      ({ payload }) => payload,
      () => undefined,
    );
    if (!claims?.sid || !claims.events?.[LOGOUT_EVENT] || 'nonce' in claims) {
      return reply.code(400).send({ error: 'invalid_request' });
    }
    const ended = sessions.end((session) => session.via === 'sso' && session.sid === claims.sid);
    arrivals.emit('logout', claims, ended);
    return reply.send();
  });

  // Kedge's session must end too, or the next sign-in would go through without the IdP.
  server.post('/logout', (request, reply) => {
    const current = sessions.current(request);
    sessions.end((session) => session === current);
    if (current?.via !== 'sso') return reply.redirect('/', 303);
    const parameters = { id_token_hint: current.idToken, post_logout_redirect_uri: `${url}/` };
    return reply.redirect(buildEndSessionUrl(oidc, parameters).href, 303);
  });
}
