import { AT_ONCE, BATCH_SIZE } from '#libs/directory';
import { createCustomerWithApp } from '../../support/customer-with-app.js';
import { listAll } from '../../support/customer.js';
import { holdLocks, sql } from '../../support/database.js';
import { call, startKedge, type Kedge } from '../../support/kedge.js';
import { scimUser } from '../../support/scim.js';
import { eventually } from '../../support/waiting.js';
import { startSigner, type Signer } from '../leavers/signer.js';
import { startGoogle } from '../pull/google-simulator.js';
import { finished } from '../pull/pulled.js';

const STAFF = AT_ONCE + 20;
const DISABLED = 'https://schemas.openid.net/secevent/risc/event-type/account-disabled';

let kedge: Kedge;
let signer: Signer;
beforeAll(async () => (signer = await startSigner()));
beforeAll(
  async () => (kedge = await startKedge({ KEDGE_STATEMENT_SECONDS: '150', KEDGE_DATABASE_POOL: '8' })),
);
afterAll(() => (signer.stop(), kedge.stop()));

/** A large customer, whose long work gets stuck in its second batch from `stick` until its lock is released. */
async function largeCustomer(policy: object = {}, size = STAFF) {
  const customer = await createCustomerWithApp(kedge, { lifecycleOwner: 'scim', ...policy });
  const creates = Array.from({ length: size }, (_, n) => ({
    method: 'POST',
    path: '/Users',
    bulkId: `${n}`,
    data: scimUser(`u${n}@x.test`, { externalId: `e${n}` }),
  }));
  const created = [];
  while (creates.length)
    created.push(
      ...(await customer.scim.ok('POST', '/Bulk', { Operations: creates.splice(0, 1000) })).Operations,
    );
  const people = created
    .map(({ location, bulkId }) => ({
      id: location.split('/').at(-1),
      n: bulkId,
    }))
    .sort((a, b) => a.id.localeCompare(b.id));
  const path = `/connections/${customer.connection.id}`;
  return {
    ...customer,
    people,
    path,
    stick: (table = 'people') =>
      holdLocks(kedge.databaseUrl, `select from ${table} where id = $1 for update`, [people[BATCH_SIZE].id]),
    untilStuck: (cause: string) =>
      eventually(async () =>
        expect((await kedge.ok('GET', `${path}/jobs`)).data[0]).toMatchObject({
          cause,
          status: 'running',
          processed: BATCH_SIZE,
          total: STAFF,
        }),
      ),
  };
}

async function stuckCustomer() {
  const customer = await largeCustomer();
  return { ...customer, lock: await customer.stick() };
}

const statusOf = async ({ id }) => (await kedge.ok('GET', `/users/${id}`)).status;

it('lets leavers out during a migration, and nobody in until all of it has happened', async () => {
  const other = await createCustomerWithApp(kedge);
  const { scim, people, path, lock, untilStuck, signIn } = await stuckCustomer();
  const [migrated, patched, replaced, deleted, suspended, stayer] = [people[0], ...people.slice(-5)];
  const policy = { anchor: { scim: 'externalId', kind: 'opaque' } };
  const migration = kedge.ok('POST', `${path}/anchor-migrations`, { policy });
  await untilStuck('migration');

  // More than the pool has connections.
  const signIns = Promise.all(Array.from({ length: 10 }, () => signIn(`e${stayer.n}`)));
  expect((await other.signIn('ada@other.test')).accepted).toBe(true);
  for (const { id } of [migrated, patched]) expect((await scim.setActive(id, false)).active).toBe(false);
  const renamed = scimUser(`u${replaced.n}@x.test`, {
    externalId: `e${replaced.n}`,
    active: false,
    title: 'Gone',
  });
  const waiting = Promise.all([
    scim.put(`/Users/${replaced.id}`, renamed),
    scim.delete(`/Users/${deleted.id}`),
  ]);
  await kedge.ok('POST', `/users/${suspended.id}/suspend`, {});
  const leavers = [migrated, patched, replaced, deleted, suspended];
  await eventually(async () =>
    expect(await Promise.all(leavers.map(statusOf))).toEqual(Array(5).fill('suspended')),
  );

  await lock.release();
  expect(await migration).toMatchObject({ applied: true, records: STAFF });
  expect((await signIns).map(({ accepted }) => accepted)).toEqual(Array(10).fill(true));
  expect((await waiting).map(({ status }) => status)).toEqual([200, 204]);
  expect(await kedge.ok('GET', `/users/${replaced.id}`)).toMatchObject({
    title: 'Gone',
    status: 'suspended',
  });
  for (const { n } of leavers) expect((await signIn(`e${n}`)).accepted).toBe(false);
  expect(await sql(kedge.databaseUrl, 'select from migration_steps')).toEqual([]);
});

it("empties a large connection in steps, while its organization's other connection works", async () => {
  const { connection, people, path, lock, untilStuck, scim } = await stuckCustomer();
  const organization = { id: connection.organizationId };
  const second = await kedge.ok('POST', `/organizations/${organization.id}/connections`, { name: 'Second' });
  const removal = kedge.ok('DELETE', path);
  await untilStuck('removal');
  const created = scim.post('/Users', scimUser(`u${people[0].n}@x.test`));
  await kedge.ok('POST', '/users', { connectionId: second.id, anchor: 'new@x.test', email: 'new@x.test' });

  await lock.release();
  await removal;
  expect([401, 404]).toContain((await created).status);
  const count = async (type: string) =>
    (
      await sql(kedge.databaseUrl, 'select from events where organization_id = $1 and type = $2', [
        organization.id,
        type,
      ])
    ).length;
  expect([
    await count('user.created'),
    await count('user.deleted'),
    await count('connection.deleted'),
  ]).toEqual([STAFF + 1, STAFF, 1]);
  expect((await kedge.ok('GET', `/users?organizationId=${organization.id}`)).data).toHaveLength(1);
});

it('erases a large organization in steps, during which its leavers go and none of its connections admits', async () => {
  const { connection, people, lock, untilStuck, scim } = await stuckCustomer();
  const { organizationId } = connection;
  const second = await kedge.ok('POST', `/organizations/${organizationId}/connections`, { name: 'Second' });
  const admit = (email: string) => kedge.api('POST', '/users', { connectionId: second.id, email });
  await admit('early@x.test');
  const erasure = kedge.ok('POST', `/organizations/${organizationId}/erase`);
  await untilStuck('removal');
  const late = admit('late@x.test');
  expect((await scim.setActive(people.at(-1).id, false)).active).toBe(false);

  await lock.release();
  await erasure;
  expect((await late).status).toBe(404);
  expect((await kedge.api('GET', `/organizations/${organizationId}`)).status).toBe(404);
  const events = await listAll(kedge, `/events?organizationId=${organizationId}`);
  expect(events.filter(({ data }) => !data.erased)).toEqual([]);
  expect(events.filter(({ type }) => type === 'user.deleted')).toHaveLength(STAFF + 1);
  expect(events.slice(-2).map(({ type }) => type)).toEqual(['organization.deleted', 'admin.action']);
  expect(await kedge.sql('select from scim_requests where organization_id = $1', [organizationId])).toEqual(
    [],
  );
});

describe("a brake's large episode", () => {
  const patchOp = { Operations: [{ op: 'replace', path: 'active', value: false }] };

  async function allCut(mode: string) {
    const customer = await largeCustomer({ brake: { mode, count: 0, percent: 0 } });
    await customer.scim.ok('POST', '/Bulk', {
      Operations: customer.people.map(({ id }) => ({ method: 'PATCH', path: `/Users/${id}`, data: patchOp })),
    });
    const [{ id }] = await customer.reviews();
    return {
      ...customer,
      resolve: (action: string) => kedge.api('POST', `/reviews/${id}/resolve`, { action }),
    };
  }

  it.each(['alert', 'off'])('is undone in steps, but for whoever is cut meanwhile (%s)', async (mode) => {
    const acme = await allCut('alert');
    const { scim, people } = acme;
    const [again, twice, deleted, replaced, suspended, signalled, stayer] = people.slice(-7);
    await scim.ok('DELETE', `/Users/${signalled.id}`);
    await scim.setActive(twice.id, true);
    const signals = { issuer: signer.url, jwksUri: signer.jwksUri };
    const changed = await kedge.ok('PATCH', acme.path, { signals, policy: { brake: { mode } } });
    await eventually(async () =>
      expect((await kedge.ok('GET', `${acme.path}/jobs`)).data).not.toContainEqual(
        expect.objectContaining({ status: 'running' }),
      ),
    );
    const lock = await acme.stick();
    const undo = acme.resolve('undo');
    await acme.untilStuck('undo');

    expect((await acme.signIn(`u${people[0].n}@x.test`)).accepted).toBe(true);
    expect((await acme.resolve('confirm')).body.code).toBe('review_closed');
    for (const { id } of [again, twice]) await scim.setActive(id, false);
    await scim.ok('DELETE', `/Users/${deleted.id}`);
    const gone = scimUser(`u${replaced.n}@x.test`, { active: false, title: 'Gone' });
    await scim.ok('PUT', `/Users/${replaced.id}`, gone);
    await kedge.ok('POST', `/users/${suspended.id}/suspend`, {});
    const { eventsUrl } = changed.signals;
    const subject = { format: 'email', email: `u${signalled.n}@x.test` };
    const event = { iss: signer.url, aud: eventsUrl, sub_id: subject, events: { [DISABLED]: {} } };
    await call('POST', eventsUrl, await signer.sign(event, { typ: 'secevent+jwt' }));

    await lock.release();
    expect((await undo).body).toMatchObject({ status: 'resolved', resolution: 'undo' });
    const leavers = [again, twice, deleted, replaced, suspended, signalled];
    const admitted = async ({ n }) => (await acme.signIn(`u${n}@x.test`)).accepted;
    expect(await Promise.all([...leavers, stayer].map(admitted))).toEqual([...Array(6).fill(false), true]);
    expect(await acme.users('status=active')).toHaveLength(STAFF - leavers.length);
  });

  it('leaves out whom a snapshot, a roster or a pull cuts meanwhile', async () => {
    const [acme, directory] = [await allCut('alert'), await startGoogle()];
    const leavers = acme.people.slice(-3);
    const [inactive, rostered] = leavers;
    const emailOf = ({ n }) => `u${n}@x.test`;
    const staff = acme.people.map((person) =>
      directory.staff.hire(`u${person.n}`, { login: emailOf(person) }),
    );
    await kedge.ok('PATCH', acme.path, { pull: { ...directory.settings, mode: 'verify', paused: true } });
    const pull = async () =>
      finished(kedge, acme.path, (await kedge.ok('POST', `${acme.path}/pulls`, {})).id);
    await pull();
    const lock = await acme.stick();
    const undo = acme.resolve('undo');
    await acme.untilStuck('undo');

    const users = [
      scimUser(emailOf(inactive), { id: inactive.id, externalId: `e${inactive.n}`, active: false }),
    ];
    await kedge.ok('POST', `${acme.path}/scim-snapshots`, { users });
    // The bad row spares those who are not listed, one of whom is locked.
    const roster = [{ email: emailOf(rostered), active: false }, { email: 'no address' }];
    await kedge.ok('POST', `${acme.path}/imports?mode=roster`, roster);
    staff.at(-1)!.disabled = true;
    await pull().finally(directory.stop);

    await lock.release();
    await undo;
    expect((await acme.users('status=suspended')).map(({ id }) => id)).toEqual(leavers.map(({ id }) => id));
  });

  it('keeps out someone whose new cut commits while their batch waits for them', async () => {
    const acme = await allCut('alert');
    const leaver = acme.people[BATCH_SIZE + 1];
    const lock = await acme.stick();
    const undo = acme.resolve('undo');
    await acme.untilStuck('undo');
    await eventually(async () => expect(await lock.waiters()).toBe(1));
    await acme.scim.setActive(leaver.id, false);
    await lock.release();
    await undo;
    expect((await acme.users('status=suspended')).map(({ id }) => id)).toEqual([leaver.id]);
  });

  it('is confirmed in steps', async () => {
    const acme = await allCut('hold');
    const lock = await acme.stick();
    const confirmed = acme.resolve('confirm');
    await acme.untilStuck('confirm');
    await acme.scim.setActive(acme.people.at(-1).id, true);
    await lock.release();
    expect((await confirmed).body).toMatchObject({ status: 'resolved', resolution: 'confirm' });
    expect(await acme.users('status=suspended')).toHaveLength(STAFF - 1);
  });
});

it("renames and deletes a large group without its members' rows, and then raises their versions", async () => {
  const { scim, people, stick, user } = await largeCustomer({ groupRoles: { Admins: 'admin' } }, 1001);
  const group = await scim.createGroup(
    'Staff',
    people.map(({ id }) => id),
  );
  const stuck = people[BATCH_SIZE];
  const read = async () => (await scim.get(`/Users/${stuck.id}`)).body;
  const changes = [
    [
      'admin',
      () => scim.patch(`/Groups/${group.id}`, [{ op: 'replace', path: 'displayName', value: 'Admins' }]),
    ],
    ['member', () => scim.delete(`/Groups/${group.id}`)],
  ] as const;
  for (const [role, change] of changes) {
    const [before, leaver] = [await read(), people.pop()];
    const lock = await stick('links');
    const reply = change();
    await eventually(async () => expect((await user(stuck.id)).role).toBe(role));
    expect((await scim.setActive(leaver.id, false)).active).toBe(false);
    await lock.release();
    expect((await reply).status).toBe(204);
    const hasRisen = async () => expect((await read()).meta.version).not.toBe(before.meta.version);
    await (role === 'admin' ? hasRisen() : eventually(hasRisen));
  }
});
