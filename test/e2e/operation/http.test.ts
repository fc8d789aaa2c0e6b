import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { sql } from '../../support/database.js';
import { ADMIN_TOKEN, call, SECRET_KEY, startKedge, type Kedge } from '../../support/kedge.js';
import { scimClient } from '../../support/scim.js';
import { createTenant } from '../../support/tenant.js';
import { eventually } from '../../support/waiting.js';

const METRICS_TOKEN = 'metrics-token-0123456789';
const SOME_ID = '01900000-0000-7000-8000-000000000000';

let kedge: Kedge;
beforeAll(async () => {
  kedge = await startKedge({
    KEDGE_PUBLIC_URL: 'https://sso.example.com',
    KEDGE_METRICS_TOKEN: METRICS_TOKEN,
    KEDGE_TRUSTED_PROXIES: '127.0.0.1',
  });
});
afterAll(() => kedge.stop());

const get = (path: string, headers?: Record<string, string>) =>
  call('GET', kedge.url + path, undefined, headers);
const logLines = () =>
  kedge
    .output()
    .match(/^\{.*\}$/gm)!
    .map((line) => JSON.parse(line));
const logLineOf = (reply: { headers: Headers }) =>
  eventually(() => {
    const line = logLines().find(({ requestId }) => requestId === reply.headers.get('x-request-id'));
    expect(line).toBeDefined();
    return line;
  });

function sendRaw({ url }: Kedge, request: string) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  socket.write(request);
  return text(socket);
}

describe('a request that fits no route', () => {
  it.each([
    ['an unknown path', '/nothing'],
    ['a broken escape', '/organizations/%zz'],
    ['an escape that is not UTF-8', '/organizations/%ff%00'],
    ['a very long id', `/organizations/${'a'.repeat(20_000)}`],
  ])('gets an RFC 9457 problem for %s', async (_name, path) => {
    const { status, headers, body } = await kedge.api('GET', path);
    expect([status, body.status, body.code]).toEqual([404, 404, 'not_found']);
    expect(headers.get('content-type')).toContain('application/problem+json');
  });

  it('gets a SCIM error for the same faults below a SCIM base URL', async () => {
    const scim = await scimClient(kedge, (await createTenant(kedge)).connection);
    const replies = [
      await scim.get('/Users/%zz'),
      await scim.get(`/Users/${'a'.repeat(100_000)}`),
      await scim.post('/Users', ' '.repeat(12_000_000)),
    ];
    const schemas = ['urn:ietf:params:scim:api:messages:2.0:Error'];
    expect(replies.map(({ body }) => body)).toMatchObject(
      ['404', '404', '413'].map((status) => ({ schemas, status })),
    );
  });

  it('is told when its head is too large', async () => {
    expect(await get(`/?${'a'.repeat(200_000)}`)).toMatchObject({ status: 431, body: { code: 'too_large' } });
  });

  it('is told when its body is too large, even while it is still sending', async () => {
    const megabytes = Buffer.alloc(12_000_000, ' ');
    const chunked = () => new Blob([megabytes]).stream();
    for (const body of [megabytes, chunked(), megabytes, chunked(), megabytes, chunked()]) {
      const reply = await fetch(`${kedge.url}/api/v1/organizations`, {
        method: 'POST',
        headers: { authorization: `Bearer ${ADMIN_TOKEN}`, 'content-type': 'application/json' },
        body,
        duplex: 'half',
      });
      expect([reply.status, (await reply.json()).code]).toEqual([413, 'too_large']);
    }
  });

  it('is told when it is not HTTP, or never ends', async () => {
    const head = `POST /api/v1/organizations HTTP/1.1\r\nhost: kedge\r\nauthorization: Bearer ${ADMIN_TOKEN}\r\n`;
    const unfinished = `${head}content-type: application/json\r\ncontent-length: 9\r\n\r\n{`;
    const impatient = await startKedge({ KEDGE_REQUEST_SECONDS: '1' });
    const replies = await Promise.all([
      sendRaw(kedge, 'hello\r\n\r\n'),
      sendRaw(impatient, head),
      sendRaw(impatient, unfinished),
    ]).finally(() => impatient.stop());
    expect(replies.map((reply) => JSON.parse(reply.split('\r\n\r\n')[1]).status)).toEqual([400, 408, 408]);
  });
});

it.each(['/healthz', '/nothing', '/.well-known/openid-configuration'])(
  'sends security headers with %s',
  async (path) => {
    expect(Object.fromEntries((await get(path)).headers)).toMatchObject({
      'cache-control': 'no-store',
      'content-security-policy': expect.stringContaining("frame-ancestors 'none'"),
      'strict-transport-security': 'max-age=31536000',
      'x-content-type-options': 'nosniff',
      'x-request-id': expect.any(String),
    });
  },
);

describe('the log', () => {
  it('has a line for each request, with its route and none of its secrets', async () => {
    const reply = await kedge.api('GET', `/organizations/${SOME_ID}?code=query-secret`, undefined, {
      cookie: 'session=cookie-secret',
    });
    await logLineOf(await get('/path-secret'));
    expect(await logLineOf(reply)).toMatchObject({
      level: 'info',
      method: 'GET',
      route: '/api/v1/organizations/:id',
      ids: [SOME_ID],
      status: 404,
    });
    for (const secret of ['-secret', ADMIN_TOKEN, SECRET_KEY, 'kedge_link_']) {
      expect(kedge.output()).not.toContain(secret);
    }
  });

  it("keeps a proxy's request id only if it is plain", async () => {
    const idFor = async (id: string) =>
      (await get('/healthz', { 'x-request-id': id })).headers.get('x-request-id');
    expect(await idFor('edge-0123456789')).toBe('edge-0123456789');
    expect(await idFor('"},{"level":"error')).toMatch(/^[0-9a-f-]{36}$/);
  });

  it('believes X-Forwarded-For as far as the proxies are trusted', async () => {
    const reply = await get('/nothing', { 'x-forwarded-for': '198.51.100.1, 203.0.113.7' });
    expect((await logLineOf(reply)).ip).toBe('203.0.113.7');
  });
});

it('shows metrics to the metrics token and the admin token only', async () => {
  const as = (token: string, path = '/metrics') => get(path, { authorization: `Bearer ${token}` });
  expect((await get('/metrics')).status).toBe(401);
  expect((await as('another-token')).status).toBe(401);
  expect((await as(METRICS_TOKEN, '/api/v1/events')).status).toBe(401);
  expect((await as(ADMIN_TOKEN)).text).toContain('kedge_database_connections{state="idle"}');
  expect((await as(METRICS_TOKEN)).text).toContain(
    'kedge_http_request_duration_seconds_count{method="GET",route="/metrics",status="401"} 2',
  );
});

it('is ready only while the database answers, and alive throughout', async () => {
  const name = new URL(kedge.databaseUrl).pathname.slice(1);
  const onServer = (statement: string) => sql(process.env.TEST_DATABASE_URL!, statement);
  expect((await get('/readyz')).status).toBe(200);

  await onServer(`alter database ${name} allow_connections false`);
  await onServer(`select pg_terminate_backend(pid, 20000) from pg_stat_activity where datname = '${name}'`);
  for (const { status, headers } of [await get('/readyz'), await kedge.api('GET', '/events')]) {
    expect([status, headers.get('retry-after')]).toEqual([503, '1']);
  }
  expect((await get('/healthz')).status).toBe(200);

  await onServer(`alter database ${name} allow_connections true`);
  expect((await get('/readyz')).status).toBe(200);
});
