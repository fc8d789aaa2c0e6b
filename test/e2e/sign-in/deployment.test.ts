import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { decodeProtectedHeader } from 'jose';
import {
  createApplication,
  outgoingMessage,
  readRefusal,
  type Application,
} from '../../support/application.js';
import { createDatabase } from '../../support/database.js';
import { call, startKedge, type Kedge } from '../../support/kedge.js';
import { UserAgent } from '../../support/user-agent.js';
import { eventually } from '../../support/waiting.js';
import { createCustomer } from './customer.js';

const PUBLIC_URL = 'https://sso.example.test';
const RATE = 5;

let database: Awaited<ReturnType<typeof createDatabase>>;
let kedge: Kedge;
let app: Application;
/** What a TLS proxy does. */
const reach = (url: string) => url.replace(PUBLIC_URL, kedge.url);

/** Carries the server's database connections, so that a test can cut them. */
const link = { up: true, sockets: new Set<Socket>() };
const relay = createServer((near) => {
  if (!link.up) return void near.destroy();
  const { port, hostname } = new URL(database.url);
  const far = connect(Number(port || 5432), hostname);
  for (const [from, to] of [
    [near, far],
    [far, near],
  ] as const) {
    link.sockets.add(from);
    from
      .on('error', () => undefined)
      .on('close', () => to.destroy())
      .pipe(to);
  }
});

beforeAll(async () => {
  database = await createDatabase();
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  const url = Object.assign(new URL(database.url), {
    host: `127.0.0.1:${(relay.address() as AddressInfo).port}`,
  });
  kedge = await startKedge({
    DATABASE_URL: url.href,
    KEDGE_PUBLIC_URL: PUBLIC_URL,
    KEDGE_SIGN_IN_RATE: String(RATE),
    KEDGE_SWEEP_SECONDS: '1',
  });
  app = await createApplication(kedge, {}, { issuer: PUBLIC_URL, reach });
});
afterAll(async () => {
  await kedge.stop();
  relay.close();
  await database.drop();
});

describe('behind a TLS proxy', () => {
  it('names the public URL whatever the request says of its host', async () => {
    const headers = { 'x-forwarded-host': 'elsewhere.test', 'x-forwarded-proto': 'http' };
    const { body } = await call('GET', `${kedge.url}/.well-known/openid-configuration`, undefined, headers);
    const urls = Object.values(body).filter((value) => /^http/.test(String(value)));
    expect(new Set(urls.map((url) => new URL(String(url)).origin))).toEqual(new Set([PUBLIC_URL]));
    expect(body).toMatchObject({
      grant_types_supported: ['authorization_code', 'refresh_token'],
      backchannel_logout_supported: true,
    });
  });

  it("uses Secure host cookies, and answers the IdP's POST with the code at once", async () => {
    const { connection, idp, ada } = await createCustomer(kedge);
    const flow = await app.begin({ parameters: { connection: connection.id } });
    const { claims, page } = await flow.answer(idp, ada);
    expect([claims.iss, page.url]).toEqual([PUBLIC_URL, connection.saml.acsUrl]);
    expect(await flow.browser.jar.getCookies(PUBLIC_URL)).toMatchObject([
      {
        key: expect.stringMatching(/^__Host-kedge_browser_/),
        secure: true,
        httpOnly: true,
        sameSite: 'none',
      },
      { key: '__Host-kedge_sso', secure: true, httpOnly: true, sameSite: 'lax' },
    ]);
  });

  it('says that the IdP must be given the public URL', async () => {
    const { connection, idp, ada } = await createCustomer(kedge);
    const destination = reach(connection.saml.acsUrl);
    expect((await app.signIn(connection, idp, { ...ada, destination })).code).toBe('wrong_destination');
  });
});

it("limits one connection's attempts without touching another's", async () => {
  const [flooded, quiet] = [await createCustomer(kedge), await createCustomer(kedge)];
  const { url } = await app.begin({ parameters: { connection: flooded.connection.id } });
  const pages = await Promise.all(Array.from({ length: 12 * RATE }, () => new UserAgent(reach).request(url)));
  const limited = pages.filter(({ status }) => status === 429);
  expect(limited[0]?.headers.get('retry-after')).toBe('1');
  const stored = await kedge.sql('select from sign_in_attempts where connection_id = $1', [
    flooded.connection.id,
  ]);
  expect(stored).toHaveLength(1 + pages.length - limited.length);
  expect((await app.signIn(quiet.connection, quiet.idp, quiet.ada)).accepted).toBe(true);
});

it("trims strangers' log entries to the newest, and keeps the real ones", async () => {
  const { connection, idp, ada, log } = await createCustomer(kedge);
  await app.signIn(connection, idp, ada);
  const { reference } = await app.signIn(connection, idp, { ...ada, sign: 'none' });
  await kedge.sql(
    `insert into sign_in_log (id, organization_id, connection_id, at, code, verified, entry)
     select overlay(gen_random_uuid()::text placing 'f' from 1)::uuid, organization_id, connection_id, at, code, verified, '{}'
     from sign_in_log, generate_series(1, 10010) where id = $1`,
    [reference],
  );
  const rows = 'select count(*)::int from sign_in_log where connection_id = $1';
  await eventually(async () => expect(await kedge.sql(rows, [connection.id])).toEqual([{ count: 10_001 }]));
  expect(await log(`?reference=${reference}`)).toEqual([]);
  expect(await log('?outcome=accepted')).toHaveLength(1);
  await kedge.ok('DELETE', `/connections/${connection.id}`);
  expect(await kedge.sql(rows, [connection.id])).toEqual([{ count: 0 }]);
});

it('removes what has expired, and nothing else', async () => {
  const [old, live] = [await createCustomer(kedge), await createCustomer(kedge)];
  for (const { connection, idp, ada, path } of [old, live]) {
    await app.signIn(connection, idp, ada);
    await kedge.ok('POST', `${path}/test-sign-ins`);
  }
  const tables = [
    'app_tokens',
    'sign_in_attempts',
    'used_saml_messages',
    'test_sign_ins',
    'sign_in_sessions',
    'sign_in_log',
  ];
  for (const table of tables) {
    const column = table === 'sign_in_log' ? 'at' : 'expires_at';
    await kedge.sql(`update ${table} set ${column} = now() - interval '31 days' where organization_id = $1`, [
      old.organization.id,
    ]);
  }
  for (const table of tables) {
    const rowsOf = ({ organization }: typeof old) =>
      kedge.sql(`select from ${table} where organization_id = $1`, [organization.id]);
    await eventually(async () => expect(await rowsOf(old)).toEqual([]));
    expect(await rowsOf(live)).not.toEqual([]);
  }
});

it('rotates the signing key when it is due', async () => {
  const { connection, idp, ada } = await createCustomer(kedge);
  const { tokens } = await app.signIn(connection, idp, ada);
  const [, next] = (await kedge.ok('GET', '/signing-keys')).data;
  await kedge.sql(
    "update signing_keys set status_since = now() - interval '91 days' where status = 'current'",
  );
  await eventually(async () =>
    expect(decodeProtectedHeader((await app.refresh(tokens)).id_token!).kid).toBe(next.id),
  );
});

it('answers 503 with Retry-After while the database is away, and loses neither a code nor a sign-in', async () => {
  const { connection, idp, ada } = await createCustomer(kedge);
  const parameters = { connection: connection.id };
  const browser = new UserAgent(reach);
  const { tokens } = await app.signIn(connection, idp, ada, { browser });
  const [withCode, atIdp] = [await app.begin({ browser, parameters }), await app.begin({ parameters })];
  const form = await idp.answer(outgoingMessage(atIdp.page), ada);

  link.up = false;
  for (const socket of link.sockets) socket.destroy();
  try {
    const bearer = { authorization: `Bearer ${tokens.access_token}` };
    const userinfo = await call('GET', `${kedge.url}/oauth/userinfo`, undefined, bearer);
    const pages = [await browser.request(withCode.url), await atIdp.deliver(form)];
    const token = await withCode.finish().catch((error) => error.cause);
    for (const { status, headers } of [userinfo, token, ...pages]) {
      expect([status, headers.get('retry-after')]).toEqual([503, '1']);
    }
    expect(userinfo.body.error).toBe('temporarily_unavailable');
    expect(pages.map((page) => readRefusal(page).code)).toEqual(['unavailable', 'unavailable']);
  } finally {
    link.up = true;
  }

  await eventually(async () => expect((await app.userinfo(tokens)).status).toBe(200));
  expect((await withCode.finish()).accepted).toBe(true);
  expect((await atIdp.finish(await atIdp.deliver(form))).accepted).toBe(true);
});
