import { parse } from 'csv-parse/sync';
import { createApplication } from '../../support/application.js';
import { openSession } from '../../support/console-session.js';
import { createCustomer } from '../../support/customer.js';
import { startEndpoint, type Endpoint } from '../../support/endpoint.js';
import { startKedge, type Kedge } from '../../support/kedge.js';
import { eventually } from '../../support/waiting.js';

let kedge: Kedge;
let hooks: Endpoint;
let logouts: Endpoint;
let app, webhook;
beforeAll(async () => {
  [kedge, hooks, logouts] = await Promise.all([
    startKedge({ KEDGE_SWEEP_SECONDS: '1' }),
    startEndpoint(),
    startEndpoint(),
  ]);
  app = await createApplication(kedge, { backchannelLogoutUri: logouts.url });
  webhook = await kedge.ok('POST', '/webhooks', {
    url: `${hooks.url}secret-path`,
    types: ['user.suspended', 'user.deleted'],
  });
  await kedge.ok('POST', '/webhooks', { url: hooks.url, types: ['group.created'] });
});
afterEach(() => void (hooks.status = logouts.status = 200));
afterAll(() => (hooks.stop(), logouts.stop(), kedge.stop()));

const list = async (query: string) => (await kedge.ok('GET', `/offboardings?${query}`)).data;
const overview = () => kedge.ok('GET', '/overview');
const completed = (userId: string) =>
  eventually(async () => {
    const data = await list(`userId=${userId}&complete=true`);
    expect(data).toHaveLength(1);
    return data[0];
  });

async function customer() {
  const made = await createCustomer(kedge, app, { policy: { lifecycleOwner: 'scim' } });
  return {
    ...made,
    scope: `organizationId=${made.connection.organizationId}`,
    async leave(name: string, more?: object) {
      const { id } = await made.scim.createUser(name, more);
      await made.scim.setActive(id, false);
      return id;
    },
  };
}

it('is complete once the webhook and each session’s logout have answered, and overdue until then', async () => {
  const { scim, signIn, scope } = await customer();
  const { id } = await scim.createUser('ada@x.test');
  await signIn('ada@x.test');
  await signIn('ada@x.test');
  hooks.status = logouts.status = 500;
  const before = new Date().toISOString();
  await scim.setActive(id, false);
  await scim.setActive(id, false);
  const logout = { kind: 'logout', targetId: app.id, acknowledgedAt: null };
  const [waiting, ...others] = await list(`${scope}&complete=false`);
  expect(others).toEqual([]);
  expect(waiting).toMatchObject({
    userId: id,
    user: { email: 'ada@x.test' },
    cause: 'scim',
    sessionsEnded: 2,
    deliveries: [
      { kind: 'webhook', target: new URL(hooks.url).origin, acknowledgedAt: null },
      logout,
      logout,
    ],
  });
  expect([before, waiting.reportedAt, waiting.accessEndedAt].toSorted()).toEqual([
    before,
    waiting.reportedAt,
    waiting.accessEndedAt,
  ]);

  await eventually(async () =>
    expect(await overview()).toMatchObject({
      counts: { overdueOffboardings: 0 },
      failingWebhooks: [{ id: webhook.id }],
      failingLogouts: [{ appId: app.id, retrying: 2, lastError: expect.stringContaining('500') }],
    }),
  );
  await kedge.sql(`update offboardings set access_ended_at = access_ended_at - interval '61 minutes'`);
  expect((await overview()).counts.overdueOffboardings).toBe(1);

  hooks.status = 200;
  await eventually(async () => expect((await list(scope))[0].deliveries[0].acknowledgedAt).not.toBeNull());
  expect((await list(scope))[0].complete).toBe(false);
  logouts.status = 200;
  await completed(id);
  expect(await overview()).toMatchObject({
    counts: { overdueOffboardings: 0 },
    failingWebhooks: [],
    failingLogouts: [],
  });
});

it('is recorded for each way of losing access, and once for one loss', async () => {
  const { scim, scope, leave, path } = await customer();
  const [suspended, deleted, last] = await Promise.all(
    ['a', 'b', 'c'].map((name) => scim.createUser(`${name}@x.test`)),
  );
  await kedge.ok('POST', `/users/${suspended.id}/suspend`);
  await scim.ok('DELETE', `/Users/${deleted.id}`);
  const twice = await leave('d@x.test');
  await scim.ok('DELETE', `/Users/${twice}`);
  await kedge.ok('DELETE', path);
  expect((await list(scope)).map(({ userId, cause }) => [userId, cause])).toEqual([
    [last.id, 'connection_deleted'],
    [twice, 'scim'],
    [deleted.id, 'scim_delete'],
    [suspended.id, 'admin'],
  ]);
});

it('is completed with nobody looking, and outlives the person, the events, the deliveries and the organization', async () => {
  const { leave, connection } = await customer();
  const id = await leave('rare@x.test');
  await eventually(async () =>
    expect(await kedge.sql('select complete from offboardings where user_id = $1', [id])).toEqual([
      { complete: true },
    ]),
  );
  const kept = await completed(id);
  await kedge.ok('POST', `/users/${id}/erase`, {});
  expect(await completed(id)).toEqual({ ...kept, user: null });
  await kedge.ok('DELETE', `/organizations/${connection.organizationId}`);
  await kedge.sql('delete from events where user_id = $1', [id]);
  await kedge.sql('delete from webhook_deliveries where organization_id = $1', [connection.organizationId]);
  expect(await completed(id)).toEqual({ ...kept, user: null });
});

it('stays incomplete when a webhook is deleted before it has answered', async () => {
  const { leave } = await customer();
  const off = await kedge.ok('POST', '/webhooks', { url: hooks.url, enabled: false });
  const id = await leave('ada@x.test');
  const answers = async () =>
    (await list(`userId=${id}`))[0].deliveries.filter((each) => each.acknowledgedAt);
  await eventually(async () => expect(await answers()).toHaveLength(1));
  await kedge.ok('DELETE', `/webhooks/${off.id}`);
  expect(await list(`userId=${id}`)).toMatchObject([{ complete: false, deliveries: { length: 2 } }]);
});

it('is listed and exported by period, as text, and to a portal for its own organization only', async () => {
  const [ours, theirs] = [await customer(), await customer()];
  const [old, recent] = [
    await ours.leave('old@x.test'),
    await ours.leave('new@x.test', { displayName: '=1+1, "Zoë"' }),
  ];
  await theirs.leave('other@x.test');
  await kedge.sql(`update offboardings set access_ended_at = '2025-03-31T22:00:00Z' where user_id = $1`, [
    old,
  ]);
  const ids = async (query: string) => (await list(`${ours.scope}&${query}`)).map(({ userId }) => userId);
  const turn = encodeURIComponent('2025-04-01T00:00:00+02:00');
  expect([await ids(`since=${turn}`), await ids(`until=${turn}`)]).toEqual([[recent, old], []]);
  const page = await kedge.ok('GET', `/offboardings?${ours.scope}&limit=1`);
  expect(await ids(`cursor=${page.nextCursor}`)).toEqual([old]);

  await completed(recent);
  const link = await kedge.ok('POST', `/organizations/${ours.connection.organizationId}/portal-links`, {});
  const { api: portal } = await openSession(kedge, link.url);
  const { text, headers } = await portal(
    'GET',
    `/offboardings/export?${theirs.scope}&since=2026-01-01T00:00:00Z`,
  );
  expect(headers.get('content-type')).toContain('text/csv');
  expect(parse(text, { columns: true, bom: true })).toMatchObject([
    {
      userId: recent,
      email: 'new@x.test',
      displayName: `'=1+1, "Zoë"`,
      organization: 'Acme',
      complete: 'true',
    },
  ]);
  const listed = await portal('GET', '/offboardings');
  expect(listed.body.data.map(({ userId }) => userId)).toEqual([recent, old]);
  expect(text + listed.text).not.toContain('127.0.0.1');
  expect((await portal('GET', '/overview')).status).toBe(403);
});
