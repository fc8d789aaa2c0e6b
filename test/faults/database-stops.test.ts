import { join } from 'node:path';
import { outgoingMessage } from '../support/application.js';
import { createCustomerWithApp, type CustomerWithApp } from '../support/customer-with-app.js';
import { call, embeddedPostgres, startKedge, type Kedge } from '../support/kedge.js';
import { startPostgres } from '../support/postgres.cjs';
import { scratch } from '../support/scratch.js';
import { eventually, freePort } from '../support/waiting.js';
import { startSync, type Sync } from './sync.js';

let postgres: { url: string; stop(): Promise<void> };
afterAll(() => postgres.stop());
const { folder, keep } = scratch();
const data = join(folder, 'data');
let port: number;
let kedge: Kedge;
let customer: CustomerWithApp;
let sync: Sync;

const readiness = async () => (await call('GET', `${kedge.url}/readyz`)).status;

beforeAll(async () => {
  port = await freePort();
  postgres = await startPostgres(data, port);
  kedge = await keep(startKedge({ DATABASE_URL: postgres.url, KEDGE_STATEMENT_SECONDS: '6' }));
});
beforeEach(async () => {
  customer = await createCustomerWithApp(kedge, { lifecycleOwner: 'scim' });
  sync = await startSync(customer, [kedge]);
  await sync.progress();
});
afterEach(() => sync.stop());

async function expectRecovery() {
  await eventually(async () => expect(await readiness()).toBe(200));
  await sync.progress();
  await sync.expectWhole(kedge);
  expect([...sync.failures]).toEqual(['503 Retry-After']);
  await customer.scim.createUser('ada@acme.test');
  expect((await customer.signIn('ada@acme.test')).accepted).toBe(true);
  expect(kedge.output()).not.toContain('"level":"error"');
}

it('answers 503 on every protocol while PostgreSQL restarts, and then goes on', async () => {
  const { app, idp, connection, scim } = customer;
  await scim.createUser('bo@acme.test');
  const { tokens } = await customer.signIn('bo@acme.test');
  const flow = await app.begin({ parameters: { connection: connection.id } });
  const delivery = await idp.answer(outgoingMessage(flow.page), { nameId: 'bo@acme.test' });
  const { token_endpoint, userinfo_endpoint } = app.config.serverMetadata();

  await postgres.stop();
  try {
    const replies = {
      readiness: await call('GET', `${kedge.url}/readyz`),
      admin: await kedge.api('GET', '/users'),
      scim: await scim.get('/Users'),
      authorization: (await app.begin({ parameters: { connection: connection.id } })).page,
      acs: await flow.deliver(delivery),
      userinfo: await call('GET', userinfo_endpoint!, undefined, {
        authorization: `Bearer ${tokens.access_token}`,
      }),
      token: await fetch(token_endpoint!, {
        method: 'POST',
        headers: { authorization: `Basic ${btoa(`${app.clientId}:${app.clientSecret}`)}` },
        body: new URLSearchParams({ grant_type: 'refresh_token', refresh_token: tokens.refresh_token! }),
      }),
    };
    const answers = Object.entries(replies).map(([name, r]) => [
      name,
      r.status,
      r.headers.has('retry-after'),
    ]);
    expect(answers).toEqual(Object.keys(replies).map((name) => [name, 503, true]));
    expect(replies.scim.body.schemas).toEqual(['urn:ietf:params:scim:api:messages:2.0:Error']);
    expect((await call('GET', `${kedge.url}/healthz`)).status).toBe(200);
  } finally {
    postgres = await startPostgres(data, port);
  }

  await expectRecovery();
  // The employee only has to send the form again, and the application's tokens still work.
  expect((await flow.finish(await flow.deliver(delivery))).accepted).toBe(true);
  expect((await app.userinfo(await app.refresh(tokens))).status).toBe(200);
});

it('loses nothing that it acknowledged when PostgreSQL crashes', async () => {
  const { pid } = embeddedPostgres(data);
  // An immediate shutdown: no checkpoint, so the next start replays the log.
  process.kill(pid, 'SIGQUIT');
  await eventually(() => expect(embeddedPostgres(data).pid).not.toBe(pid));
  await expectRecovery();
});

it('answers 503 while PostgreSQL hangs, rather than hanging too', async () => {
  const backends = await kedge.sql(`select pid from pg_stat_activity where application_name = 'kedge'`);
  const pids = [embeddedPostgres(data).pid, ...backends.map(({ pid }) => pid)];
  const signalAll = (signal: string) => {
    for (const pid of pids) {
      try {
        process.kill(pid, signal);
      } catch {
        // That connection has closed meanwhile.
      }
    }
  };
  signalAll('SIGSTOP');
  try {
    await eventually(async () => expect(await readiness()).toBe(503));
    await eventually(() => expect(sync.failures.size).toBeGreaterThan(0));
  } finally {
    signalAll('SIGCONT');
  }
  await expectRecovery();
});
