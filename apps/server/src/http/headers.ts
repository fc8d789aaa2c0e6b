import type { FastifyReply } from 'fastify';

const DEFAULTS: [string, string][] = [
  ['cache-control', 'no-store'],
  // Pages set a whole policy of their own.
  ['content-security-policy', "frame-ancestors 'none'; base-uri 'none'"],
  // Not no-referrer: with that, browsers send `Origin: null` on forms.
  ['referrer-policy', 'strict-origin'],
  ['x-content-type-options', 'nosniff'],
  ['x-frame-options', 'DENY'],
];

/** Set on the raw response, so that they also cover what oidc-provider writes, and a route's own headers win. */
export function defaultHeaders(publicUrl: string): (reply: FastifyReply) => void {
  const headers = [...DEFAULTS];
  if (publicUrl.startsWith('https:')) headers.push(['strict-transport-security', 'max-age=31536000']);
  return ({ raw, request }) => {
    for (const [name, value] of headers) raw.setHeader(name, value);
    raw.setHeader('x-request-id', request.id);
  };
}
