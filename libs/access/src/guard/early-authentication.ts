import type { FastifyInstance, onRequestAsyncHookHandler } from 'fastify';
import { API_PREFIX, routes, sendProblem, type Route } from '#libs/api';
import type { Authenticator } from './authenticator.js';

const MAX_PUBLIC_BODY_BYTES = 16 * 1024;

const hookFor =
  (route: Route, authenticator: Authenticator): onRequestAsyncHookHandler =>
  async (request, reply) => {
    reply.header('cache-control', 'no-store').header('x-content-type-options', 'nosniff');
    if (route.access === 'public') return undefined;
    try {
      request.caller = await authenticator.callerOfRequest(request);
      return undefined;
    } catch (error) {
      sendProblem(reply, error);
      return reply;
    }
  };

/**
 * Sets `request.caller` on admin API routes, or refuses. Nest's guards run once the body is in memory,
 * which is too late to turn away a stranger's upload.
 */
export function authenticateBeforeBody(fastify: FastifyInstance, authenticator: Authenticator): void {
  fastify.addHook('onRoute', (options) => {
    const method = options.method === 'HEAD' ? 'GET' : options.method;
    const route = routes.find((each) => each.method === method && API_PREFIX + each.path === options.url);
    if (!route) return;
    if (route.access === 'public') options.bodyLimit = MAX_PUBLIC_BODY_BYTES;
    options.onRequest = [hookFor(route, authenticator), options.onRequest ?? []].flat();
  });
}
