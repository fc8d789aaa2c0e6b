import type { FastifyInstance } from 'fastify';
import { goFirst } from '#libs/pace';

const SIGN_IN = /^\/(oauth|saml|oidc|sign-in)\//;

/** Puts the requests of a sign-in ahead of bulk work. An IdP's answer may also come to a URL kept from another product. */
export function putSignInsFirst(fastify: FastifyInstance): void {
  fastify.addHook('onRoute', (route) => {
    const atKeptUrl = route.url.replace('/', '') === '*' && !route.constraints?.keptScimBase;
    if (!SIGN_IN.test(route.url) && !atKeptUrl) return;
    route.onRequest = [
      (_request, { raw }, done) => (raw.once('close', goFirst()), done()),
      ...[route.onRequest ?? []].flat(),
    ];
  });
}
