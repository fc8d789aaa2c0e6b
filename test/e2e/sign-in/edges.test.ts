import 'reflect-metadata';
import { KeyObject, webcrypto } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { SubjectAlternativeNameExtension, X509CertificateGenerator } from '@peculiar/x509';
import { decodeJwt } from 'jose';
import { createApplication, outgoingMessage, readRefusal } from '../../support/application.js';
import { createDatabase } from '../../support/database.js';
import { logoutTokensAt, startEndpoint } from '../../support/endpoint.js';
import { createIdp } from '../../support/idp.js';
import { startKedge, type Kedge } from '../../support/kedge.js';
import { scratch } from '../../support/scratch.js';
import { createTenant } from '../../support/tenant.js';
import { UserAgent } from '../../support/user-agent.js';
import { eventually, freePort } from '../../support/waiting.js';
import { createCustomer, NO_TRACES } from './customer.js';

const { folder } = scratch();
let database: Awaited<ReturnType<typeof createDatabase>>;
let tls: { key: string; cert: string };
let env: Record<string, string>;
let kedge: Kedge;

async function loopbackCertificate() {
  const algorithm = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
  const keys = await webcrypto.subtle.generateKey(algorithm, true, ['sign', 'verify']);
  const certificate = await X509CertificateGenerator.createSelfSigned({
    name: 'CN=Loopback',
    keys,
    signingAlgorithm: algorithm,
    extensions: [new SubjectAlternativeNameExtension([{ type: 'ip', value: '127.0.0.1' }])],
  });
  const key = KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' }) as string;
  return { key, cert: certificate.toString('pem') };
}

beforeAll(async () => {
  [database, tls] = await Promise.all([createDatabase(), loopbackCertificate()]);
  env = {
    DATABASE_URL: database.url,
    PORT: String(await freePort()),
    KEDGE_SWEEP_SECONDS: '1',
    NODE_EXTRA_CA_CERTS: join(folder, 'trusted.pem'),
  };
  writeFileSync(env.NODE_EXTRA_CA_CERTS, tls.cert);
  kedge = await startKedge(env);
});
afterAll(async () => {
  await kedge.stop();
  await database.drop();
});

it("starts without oidc-provider's word on the runtime", () => {
  expect(kedge.output()).not.toContain('Unsupported runtime');
});

describe('metadata', () => {
  const give = async (saml: object) =>
    kedge.api('PATCH', `/connections/${(await createTenant(kedge)).connection.id}`, { saml });

  it('is fetched through a redirect to https, but not through one from https to http', async () => {
    const xml = (await createIdp()).metadata();
    const plain = await startEndpoint(xml);
    const secure = createServer(tls, ({ url }, response) => {
      if (url === '/metadata') response.end(xml);
      else response.writeHead(302, { location: url === '/to-http' ? plain.url : '/metadata' }).end();
    });
    await once(secure.listen(0, '127.0.0.1'), 'listening');
    const origin = `https://127.0.0.1:${(secure.address() as AddressInfo).port}`;
    try {
      expect((await give({ metadataUrl: `${origin}/to-https` })).body.ready).toBe(true);
      expect((await give({ metadataUrl: `${origin}/to-http` })).body).toMatchObject({
        code: 'outbound_refused',
        detail: expect.stringContaining('redirects from https to http'),
      });
      expect(plain.requests).toEqual([]);
    } finally {
      plain.stop();
      secure.close().closeAllConnections();
    }
  });

  it.each([
    ['little-endian', (bytes: Buffer) => bytes],
    ['big-endian', (bytes: Buffer) => bytes.swap16()],
  ])('in %s UTF-16 that was read as UTF-8 is refused with the remedy', async (_order, arrange) => {
    const file = arrange(Buffer.from(`\uFEFF${(await createIdp()).metadata()}`, 'utf16le'));
    expect(await give({ metadataXml: file.toString() })).toMatchObject({
      status: 400,
      body: { detail: expect.stringMatching(/^saml\.metadataXml .*UTF-16.*Save the file as UTF-8/) },
    });
  });
});

describe('a form too long to be read', () => {
  const post = (url: string) =>
    new UserAgent().request(url, { form: { SAMLResponse: 'A'.repeat(2_200_000) } });
  const code = 'response_too_large';

  it.each(['/previous/acs', '/saml/previous/acs'])(
    'gets a page at the kept ACS path %s, and an entry unless that is shared',
    async (path) => {
      const saml = { acsUrl: kedge.url + path };
      const { log } = await createCustomer(kedge, { saml });
      const refusal = readRefusal(await post(saml.acsUrl));
      expect(refusal).toMatchObject({ status: 413, code });
      await createCustomer(kedge, { saml });
      expect(readRefusal(await post(saml.acsUrl))).toMatchObject({ status: 413, code, reference: undefined });
      expect(await log()).toMatchObject([{ code, reference: refusal.reference }]);
    },
  );

  it('gets a page and an entry at the logout URL', async () => {
    const { connection, log } = await createCustomer(kedge);
    const page = await post(connection.saml.sloUrl);
    expect(page.text).toContain('You may not be signed out');
    expect(await log()).toMatchObject([{ code, flow: 'logout', reference: readRefusal(page).reference }]);
  });

  it('gets a problem document at a path that is nobody’s', async () => {
    const { status, text } = await post(`${kedge.url}/api/v1/nowhere`);
    expect([status, JSON.parse(text).code]).toEqual([413, 'too_large']);
  });
});

it('leaves no account and no session if the code cannot be saved', async () => {
  const [app, { connection, idp, ada, traces, log }] = [
    await createApplication(kedge),
    await createCustomer(kedge),
  ];
  await kedge.sql('alter table app_tokens add constraint full_disk check (false) not valid');
  try {
    expect((await app.signIn(connection, idp, ada)).accepted).toBe(false);
  } finally {
    await kedge.sql('alter table app_tokens drop constraint full_disk');
  }
  expect([await traces(), await log()]).toEqual([NO_TRACES, []]);
});

it('finishes more sign-ins at once than it has database connections, on a replica that has served none', async () => {
  const [app, { connection, idp, person }] = [await createApplication(kedge), await createCustomer(kedge)];
  const begun = await Promise.all(
    Array.from({ length: 6 }, () => app.begin({ parameters: { connection: connection.id } })),
  );
  await kedge.stop();
  kedge = await startKedge({ ...env, KEDGE_DATABASE_POOL: '2' });
  const accepted = begun.map(async ({ page, deliver, finish }, at) => {
    const form = await idp.answer(outgoingMessage(page), person(`p${at}`));
    return (await finish(await deliver(form))).accepted;
  });
  expect(await Promise.all(accepted)).toEqual(Array(6).fill(true));
  await kedge.stop();
  kedge = await startKedge(env);
});

it("keeps a connection's newest 50,000 sign-in attempts, and all of another's", async () => {
  const app = await createApplication(kedge);
  const [flooded, quiet] = [await createCustomer(kedge), await createCustomer(kedge)];
  const begin = ({ connection }: typeof quiet) => app.begin({ parameters: { connection: connection.id } });
  const [elsewhere, oldest, newest] = [await begin(quiet), await begin(flooded), await begin(flooded)];
  // What a flood between those two would have left.
  await kedge.sql(
    `insert into sign_in_attempts (id, organization_id, connection_id, browser_hash, purpose, expires_at)
     select n, organization_id, connection_id, '', '{}', expires_at + interval '1 microsecond'
     from sign_in_attempts, generate_series(1, 50010) n where id = $1`,
    [outgoingMessage(oldest.page).id],
  );
  const count = 'select count(*)::int from sign_in_attempts where connection_id = $1';
  await eventually(async () =>
    expect(await kedge.sql(count, [flooded.connection.id])).toEqual([{ count: 50_000 }]),
  );
  expect((await oldest.answer(flooded.idp, flooded.ada)).code).toBe('unknown_request');
  expect((await newest.answer(flooded.idp, flooded.ada)).accepted).toBe(true);
  expect((await elsewhere.answer(quiet.idp, quiet.ada)).accepted).toBe(true);
  await kedge.ok('DELETE', flooded.path);
});

it('sends again, after a restart, a back-channel logout that kill -9 interrupted', async () => {
  const endpoint = await startEndpoint();
  try {
    const app = await createApplication(kedge, { backchannelLogoutUri: endpoint.url });
    const { connection, idp, ada } = await createCustomer(kedge);
    const { claims } = await app.signIn(connection, idp, ada);
    endpoint.status = 0;
    await kedge.ok('POST', `/users/${claims.sub}/suspend`);
    await eventually(() => expect(endpoint.requests).toHaveLength(1));
    await kedge.stop('SIGKILL');

    endpoint.status = 200;
    // Saves waiting for the dead replica's claim to lapse.
    await kedge.sql("update backchannel_logouts set due_at = due_at - interval '30 seconds'");
    kedge = await startKedge(env);
    await eventually(async () =>
      expect(await kedge.sql('select from backchannel_logouts where acknowledged_at is null')).toEqual([]),
    );
    const named = { sub: claims.sub, sid: claims.sid };
    expect(logoutTokensAt(endpoint).map((token) => decodeJwt(token))).toMatchObject([named, named]);
  } finally {
    endpoint.stop();
  }
});
