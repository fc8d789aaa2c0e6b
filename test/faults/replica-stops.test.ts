import { listAll } from '../support/customer.js';
import { createCustomerWithApp } from '../support/customer-with-app.js';
import { holdLocks } from '../support/database.js';
import { startKedge, type Kedge } from '../support/kedge.js';
import { startReceiver } from '../support/receiver.js';
import { scimUser } from '../support/scim.js';
import { scratch } from '../support/scratch.js';
import { eventually } from '../support/waiting.js';
import { scimAt, startSync, type Sync } from './sync.js';

const { keep } = scratch();
let survivor: Kedge;
let sync: Sync | undefined;
const startVictim = (env = {}) =>
  keep(startKedge({ DATABASE_URL: survivor.databaseUrl, KEDGE_PUBLIC_URL: survivor.url, ...env }));

beforeAll(async () => (survivor = await keep(startKedge())));
afterEach(() => sync?.stop());

it('loses no acknowledged write, event or webhook to kill -9 in the middle of a sync', async () => {
  const victim = await startVictim();
  const receiver = await startReceiver();
  try {
    const webhook = await survivor.ok('POST', '/webhooks', { url: receiver.url, types: ['user.created'] });
    const customer = await createCustomerWithApp(survivor, { lifecycleOwner: 'scim' });
    sync = await startSync(customer, [victim, survivor]);
    await sync.progress();
    await victim.stop('SIGKILL');
    await sync.progress();
    await sync.expectWhole(survivor);
    expect([...sync.failures]).toEqual(['no reply']);

    const users = await listAll(survivor, `/users?connectionId=${customer.connection.id}`);
    const delivered = () => new Set(receiver.taken.map(({ event }) => event.userId));
    // What the victim had claimed waits for its lease to end.
    await eventually(() => expect(delivered()).toEqual(new Set(users.map(({ id }) => id))), 90_000);
    await survivor.ok('DELETE', `/webhooks/${webhook.id}`);
  } finally {
    receiver.stop();
  }
});

it('leaves nothing of a write that kill -9 cuts off between its account and its event', async () => {
  const victim = await startVictim();
  const customer = await createCustomerWithApp(survivor, { lifecycleOwner: 'scim' });
  const create = (replica: Kedge) => scimAt(replica, customer, 'POST', '/Users', scimUser('ada@acme.test'));
  const events = await holdLocks(survivor.databaseUrl, 'lock table events in share mode');
  const cutOff = create(victim).catch(() => 'no reply');
  const writing = `select pid from pg_stat_activity
    where datname = current_database() and wait_event_type = 'Lock' and query ilike '%insert into events%'`;
  await eventually(async () => expect(await survivor.sql(writing)).toHaveLength(1));
  await victim.stop('SIGKILL');
  // Its commit is already in the pipeline, so the transaction ends only if its connection does too.
  await survivor.sql(`select pg_terminate_backend(pid, 20000) from (${writing}) stuck`);
  await events.release();

  expect(await cutOff).toBe('no reply');
  expect((await create(survivor)).status).toBe(201);
  expect(
    await listAll(survivor, `/events?organizationId=${customer.connection.organizationId}&type=user.created`),
  ).toHaveLength(1);
});

describe('on SIGTERM', () => {
  /** Has a request stuck on a lock in the replica, and then tells the replica to stop. */
  async function stopWhileBusy(victim: Kedge) {
    const customer = await createCustomerWithApp(survivor);
    const group = await customer.scim.createGroup('Everyone');
    const lock = await holdLocks(survivor.databaseUrl, 'select from groups where id = $1 for update', [
      group.id,
    ]);
    const reply = scimAt(victim, customer, 'DELETE', `/Groups/${group.id}`).catch(() => undefined);
    await eventually(async () => expect(await lock.waiters()).toBeGreaterThan(0));
    return { lock, reply, exitStatus: victim.stop('SIGTERM') };
  }

  it('takes no new connection, finishes the request under way and exits with 0', async () => {
    const victim = await startVictim();
    const { lock, reply, exitStatus } = await stopWhileBusy(victim);
    await eventually(() => expect(fetch(`${victim.url}/readyz`)).rejects.toThrow());
    await lock.release();
    expect((await reply)?.status).toBe(204);
    expect(await exitStatus).toBe(0);
  });

  it('gives up on a request that outlasts KEDGE_DRAIN_SECONDS', async () => {
    const { lock, reply, exitStatus } = await stopWhileBusy(await startVictim({ KEDGE_DRAIN_SECONDS: '1' }));
    expect([await exitStatus, await reply]).toEqual([1, undefined]);
    await lock.release();
  });

  it('drains in the middle of a sync, and fails no request that it took', async () => {
    const victim = await startVictim();
    sync = await startSync(await createCustomerWithApp(survivor, { lifecycleOwner: 'scim' }), [victim]);
    await sync.progress();
    expect(await victim.stop('SIGTERM')).toBe(0);
    await sync.expectWhole(survivor);
    expect([...sync.failures]).toEqual(['no reply']);
    expect(victim.output()).not.toMatch(/"level":"(warn|error)"/);
  });
});
