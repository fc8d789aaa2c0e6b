import { readFileSync } from 'node:fs';
import cookie from '@fastify/cookie';
import Fastify, { type FastifyError, type FastifyInstance, type FastifyReply } from 'fastify';
import { html, type Content } from './html.js';
import { STYLE } from './style.js';

export function sendPage(reply: FastifyReply, title: string, body: Content): FastifyReply {
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title}</title>
        <link rel="stylesheet" href="/style.css" />
        <script type="module" src="/page.js"></script>
      </head>
      <body>
        <p id="trouble" role="alert"></p>
        ${body}
      </body>
    </html>`;
  return reply.type('text/html; charset=utf-8').send(page.markup);
}

function sendProblem(reply: FastifyReply, status: number, message: string): FastifyReply {
  reply.code(status);
  if (!reply.request.headers.accept?.includes('text/html')) return reply.send({ message });
  return sendPage(
    reply,
    'That did not work',
    html`<main class="card">
      <h1>That did not work</h1>
      <p>${message}</p>
      <p><a href="/">Go to the first page</a></p>
    </main>`,
  );
}

/** A server for pages at `url`. Only `neighbour`, the demo's other site, may frame it or be framed by it. */
export async function createSite(url: string, neighbour: string): Promise<FastifyInstance> {
  const server = Fastify();
  const script = readFileSync(new URL('./page-script.js', import.meta.url));
  await server.register(cookie);
  server.addContentTypeParser('application/x-www-form-urlencoded', { parseAs: 'string' }, (_, body, done) =>
    done(null, Object.fromEntries(new URLSearchParams(body as string))),
  );

  // These pages ask for no credentials, so no other site in the visitor's browser may read or drive them.
  server.addHook('onRequest', async ({ method, host, headers: { origin = url } }, reply) => {
    reply.headers({
      'cache-control': 'no-store',
      'content-security-policy': `default-src 'self'; frame-src ${neighbour}; frame-ancestors ${neighbour}; base-uri 'none'`,
      'x-content-type-options': 'nosniff',
    });
    if (host !== new URL(url).host) return reply.redirect(url, 303);
    if (method === 'POST' && origin !== url) return sendProblem(reply, 403, 'Another site sent this form.');
  });
  server.setErrorHandler<FastifyError>(({ statusCode = 500, message }, _, reply) =>
    sendProblem(reply, statusCode, message),
  );
  server.setNotFoundHandler((_, reply) => sendProblem(reply, 404, 'There is nothing at this address.'));

  server.get('/style.css', (_, reply) => reply.type('text/css').send(STYLE));
  server.get('/page.js', (_, reply) => reply.type('text/javascript').send(script));
  server.get('/favicon.ico', (_, reply) => reply.code(204).send());
  return server;
}
