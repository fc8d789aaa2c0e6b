import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { environmentSchema, Settings } from '#libs/settings';
import { Outbound } from './outbound.js';

const servers: Server[] = [];
const clients: Outbound[] = [];

afterEach(async () => {
  await Promise.all(clients.splice(0).map((outbound) => outbound.onApplicationShutdown()));
  for (const server of servers.splice(0)) server.close().closeAllConnections();
});

function client(allow = '127.0.0.1') {
  clients.push(new Outbound(new Settings(environmentSchema.parse({ KEDGE_OUTBOUND_ALLOW: allow }), '', '')));
  return clients.at(-1)!;
}

async function serve(listener: RequestListener, host = '127.0.0.1') {
  const server = createServer(listener);
  servers.push(server);
  await once(server.listen(0, host), 'listening');
  const { port } = server.address() as AddressInfo;
  const site = { port, url: `http://${host}:${port}`, sockets: 0 };
  server.on('connection', () => site.sockets++);
  return site;
}

const failure = (code: string, message: RegExp) => ({ code, message: expect.stringMatching(message) });
const REFUSED = failure('outbound_refused', /loopback address.*KEDGE_OUTBOUND_ALLOW/);

it('sends a form with headers, and returns a Response', async () => {
  const site = await serve(async (request, response) => {
    response.writeHead(201, { 'x-seen': request.headers['x-sent'] }).end(await text(request));
  });
  const init = { method: 'POST', headers: { 'x-sent': 'yes' }, body: new URLSearchParams({ a: 'b c' }) };
  const reply = await client().fetch(site.url, init);
  expect([reply.status, reply.headers.get('x-seen'), await reply.text()]).toEqual([201, 'yes', 'a=b+c']);
});

it('returns an answer that has no body', async () => {
  const site = await serve((_request, response) => response.writeHead(204).end());
  expect((await client().fetch(site.url)).status).toBe(204);
});

it.each(['127.0.0.1', 'localhost', '2130706433', '0x7f.1', '[::ffff:127.0.0.1]'])(
  'opens no socket to loopback written as %s',
  async (host) => {
    const site = await serve((_request, response) => response.end());
    await expect(client('').fetch(`http://${host}:${site.port}/`)).rejects.toMatchObject(REFUSED);
    expect(site.sockets).toBe(0);
  },
);

it('calls a name that resolves to an allowed address', async () => {
  const site = await serve((_request, response) => response.end('here'));
  expect(await (await client().fetch(`http://localhost:${site.port}`)).text()).toBe('here');
});

// Only Linux has all of 127.0.0.0/8 on its loopback interface.
(process.platform === 'linux' ? it : it.skip)('checks the address of a redirect', async () => {
  const inner = await serve((_request, response) => response.end('inner'), '127.0.0.2');
  const outer = await serve((_request, response) => response.writeHead(302, { location: inner.url }).end());
  await expect(client().fetch(outer.url)).rejects.toMatchObject(REFUSED);
  expect(inner.sockets).toBe(0);
  expect(await (await client('127.0.0.0/8').fetch(outer.url)).text()).toBe('inner');
});

it('gives up on a redirect loop, and follows none when told not to', async () => {
  const site = await serve((_request, response) => response.writeHead(302, { location: '/again' }).end());
  await expect(client().fetch(site.url)).rejects.toMatchObject(
    failure('outbound_failed', /more than 5 times/),
  );
  expect((await client().fetch(site.url, { redirect: 'manual' })).status).toBe(302);
});

it('caps the size of a body after decompression', async () => {
  const site = await serve((_request, response) =>
    response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('x'.repeat(100_000))),
  );
  await expect(client().fetch(site.url, {}, { maxBytes: 1000 })).rejects.toMatchObject(
    failure('outbound_failed', /over 1000 bytes/),
  );
  expect(await (await client().fetch(site.url, {}, { maxBytes: 3, truncate: true })).text()).toBe('xxx');
});

it('gives up on a body that never ends', async () => {
  const site = await serve((_request, response) => response.write('x'));
  await expect(client().fetch(site.url, {}, { timeoutMs: 200 })).rejects.toMatchObject(
    failure('outbound_failed', /within 0.2 seconds/),
  );
});

it('names the cause of a failure, but not the path', async () => {
  const site = await serve((request) => request.socket.destroy());
  await expect(client().fetch(`${site.url}/secret`)).rejects.toMatchObject({
    message: `The call to 127.0.0.1:${site.port} failed: it dropped the connection.`,
  });
});

it('refuses other schemes, and passwords in a URL', async () => {
  const { port } = await serve((_request, response) => response.end());
  for (const url of ['data:,x', 'not a url', `ftp://127.0.0.1:${port}`, `http://a:b@127.0.0.1:${port}`]) {
    await expect(client().fetch(url)).rejects.toMatchObject({ code: 'outbound_refused' });
  }
});
