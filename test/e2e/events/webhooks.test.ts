import { Webhook } from 'standardwebhooks';
import { newId } from '#libs/database';
import { eraseEventsOf } from '#libs/events';
import { createDatabase } from '../../support/database.js';
import { startKedge, type Kedge } from '../../support/kedge.js';
import { startReceiver, type Answer, type Received } from '../../support/receiver.js';
import { eventually } from '../../support/waiting.js';
import { openWriter, type Writer } from './writer.js';

let database: Awaited<ReturnType<typeof createDatabase>>;
let kedge: Kedge;
let writer: Writer;
const cleanUps: (() => unknown)[] = [];

const start = (env = {}) =>
  startKedge({ DATABASE_URL: database.url, KEDGE_JOB_INTERVAL_MS: '50', KEDGE_SWEEP_SECONDS: '1', ...env });

beforeAll(async () => {
  database = await createDatabase();
  kedge = await start();
  writer = await openWriter(database.url);
});
afterEach(async () => {
  await kedge.sql('delete from webhooks');
  for (const cleanUp of cleanUps.splice(0)) await cleanUp();
});
afterAll(async () => {
  await writer.database.close();
  await kedge.stop();
  await database.drop();
});

async function subscribe(answer?: Answer, settings: object = { types: ['user.updated'] }) {
  const receiver = await startReceiver(answer);
  cleanUps.push(receiver.stop);
  const { id, secret } = await kedge.ok('POST', '/webhooks', { url: receiver.url, ...settings });
  const path = `/webhooks/${id}`;
  const deliveries = async (query = '') => (await kedge.ok('GET', `${path}/deliveries?${query}`)).data;
  return {
    ...receiver,
    id,
    secret,
    path,
    deliveries,
    untilTaken: (count: number) => eventually(() => expect(receiver.taken).toHaveLength(count)),
    untilLogged: (expected: object[]) =>
      eventually(async () => {
        const log = await deliveries();
        expect(log).toMatchObject(expected);
        return log;
      }),
  };
}

const about = (userId: string, ...ns: number[]) => ns.map((n) => ({ userId, data: { n } }));
const numbers = (requests: Received[]) => requests.map(({ event }) => event.data.n);
const verify = (secret: string, { body, headers }: Received) => new Webhook(secret).verify(body, headers);
const hang = () => new Promise<number>(() => undefined);

describe('sending', () => {
  it('sends later events as the feed shows them, signed for the Standard Webhooks library', async () => {
    await writer.write(...about(newId(), 0));
    const hook = await subscribe(undefined, {});
    await kedge.ok('POST', '/api-keys', { name: 'Zoë’s 🔑' });
    await hook.untilTaken(1);

    const [event] = (await kedge.ok('GET', '/events?order=desc&limit=1')).data;
    const [request] = hook.taken;
    expect(verify(hook.secret, request)).toEqual({ ...event, timestamp: event.at });
    expect(request.headers['webhook-id']).toBe(event.id);
    expect(() => verify(hook.secret, { ...request, body: `${request.body} ` })).toThrow();
    await hook.untilLogged([{ status: 'delivered', event, attempts: [{ httpStatus: 204, error: null }] }]);
  });

  it('drops a delivery whose event was deleted by hand, and goes on', async () => {
    const hook = await subscribe(({ event }) => (event.data.n === 1 ? 500 : 204));
    const user = newId();
    await writer.write(...about(user, 1, 2));
    await hook.untilLogged([{ status: 'pending' }, { status: 'pending' }]);
    await kedge.sql(`delete from events where user_id = $1 and data ->> 'n' = '1'`, [user]);
    expect(await hook.deliveries()).toMatchObject([{ event: { data: { n: 2 } } }]);
    await writer.write(...about(newId(), 3));
    await hook.untilTaken(2);
    expect(numbers(hook.taken).sort()).toEqual([2, 3]);
    expect(kedge.output()).toContain('its event is no longer stored');
  });

  it('sends only the chosen types', async () => {
    const hook = await subscribe(undefined, { types: ['user.deleted'] });
    await writer.write({ type: 'user.created' }, { type: 'user.deleted' });
    await hook.untilLogged([{ status: 'delivered', event: { type: 'user.deleted' } }]);
  });

  it('holds a user’s later events behind one that fails, and no other user’s', async () => {
    let broken = true;
    const hook = await subscribe(({ event }) => (broken && event.data.n === 1 ? 500 : 200));
    await writer.write(...about(newId(), 1, 2, 3), ...about(newId(), 10, 11));
    await eventually(() => expect(numbers(hook.requests).filter((n) => n === 1).length).toBeGreaterThan(2));
    await hook.untilTaken(2);
    expect(numbers(hook.taken)).toEqual([10, 11]);
    expect(await hook.deliveries('status=pending')).toMatchObject([
      { attemptCount: 0, nextAttemptAt: null },
      { attemptCount: 0, nextAttemptAt: null },
      { attempts: expect.arrayContaining([expect.objectContaining({ httpStatus: 500 })]) },
    ]);

    broken = false;
    await hook.untilTaken(5);
    expect(numbers(hook.taken)).toEqual([10, 11, 1, 2, 3]);
    expect(new Set(hook.requests.map(({ headers }) => headers['webhook-id'])).size).toBe(5);
  });

  it('serves a healthy endpoint while one hangs and another is down', async () => {
    const [slow, dead, healthy] = [await subscribe(hang), await subscribe(), await subscribe()];
    dead.stop();
    await writer.write(...Array.from({ length: 60 }, (_, n) => about(newId(), n)[0]));
    await healthy.untilTaken(60);
    expect(slow.requests).toHaveLength(8);
    expect((await slow.deliveries()).flatMap(({ attempts }) => attempts)).toEqual([]);
    await eventually(async () => {
      expect((await kedge.ok('GET', dead.path)).failuresInARow).toBeGreaterThanOrEqual(50);
      expect((await dead.deliveries()).at(-1).attempts[0].error).toContain('refused the connection');
    });
  });

  it('does not follow a redirect', async () => {
    const elsewhere = await startReceiver();
    cleanUps.push(elsewhere.stop);
    const hook = await subscribe((_, response) => (response.setHeader('location', elsewhere.url), 307));
    await writer.write({});
    await eventually(async () =>
      expect((await hook.deliveries())[0].attempts[0].error).toContain('Redirects'),
    );
    expect(elsewhere.requests).toEqual([]);
  });

  it('disables a webhook that answers 410, and catches up once it is enabled', async () => {
    let status = 410;
    const hook = await subscribe(() => status);
    const userId = newId();
    await writer.write(...about(userId, 1));
    await eventually(async () => expect((await kedge.ok('GET', hook.path)).enabled).toBe(false));
    await writer.write(...about(userId, 2));
    status = 200;
    await kedge.ok('PATCH', hook.path, { enabled: true });
    await hook.untilTaken(2);
    expect(numbers(hook.requests)).toEqual([1, 1, 2]);
  });

  it('sends an erased event blanked, and shows it so in the log', async () => {
    let status = 500;
    const hook = await subscribe(() => status);
    const userId = newId();
    await writer.write({ userId, data: { user: { id: userId, email: 'ada@example.com' } } });
    await eventually(() => expect(hook.requests[0].body).toContain('ada@example.com'));
    await writer.database.transaction((tx) => eraseEventsOf(tx, userId));
    await eventually(() => expect(hook.requests.at(-1)!.body).toContain('erased'));
    status = 200;
    await hook.untilTaken(1);
    expect(JSON.stringify([hook.taken, await hook.deliveries()])).not.toContain('ada@');
  });
});

describe('a leaver', () => {
  const all = { types: ['user.updated', 'user.suspended'] };
  const cut = (userId: string, n: number, organizationId = newId()) =>
    ({ type: 'user.suspended', userId, organizationId, data: { n } }) as const;
  const own = (userId: string, organizationId: string, ...ns: number[]) => [
    ...about(userId, ...ns.slice(0, -1)).map((event) => ({ ...event, organizationId })),
    cut(userId, ns.at(-1)!, organizationId),
  ];
  const leaver = (...ns: number[]) => own(newId(), newId(), ...ns);
  const many = (count: number, draft: () => object) => Array.from({ length: count }, draft);

  it.each([
    ['changes', (organizationId) => ({ userId: newId(), organizationId, data: { n: 0 } })],
    ['leavers', (organizationId) => cut(newId(), 0, organizationId)],
  ])('passes another tenant’s flood of %s, which the endpoint never answers', async (_, draft) => {
    const hook = await subscribe(({ event }) => (event.data.n ? 200 : hang()), all);
    const busy = newId();
    await writer.write(...many(4500, () => draft(busy)), ...leaver(1, 2, 3));
    await hook.untilTaken(3);
    expect(numbers(hook.taken)).toEqual([1, 2, 3]);
    expect(hook.requests.length).toBeLessThanOrEqual(3 + 8 + 4);
    const { data } = await kedge.ok('GET', '/events?order=desc&limit=1');
    expect(data[0].organizationId).toBe(busy);
  });

  it('goes ahead of their own tenant’s backlog, once, and again in a replay', async () => {
    const hook = await subscribe(undefined, { ...all, enabled: false });
    const [organizationId, since] = [newId(), new Date().toISOString()];
    const unwanted = () => ({ type: 'user.created', userId: newId(), organizationId });
    const others = many(60, () => ({ userId: newId(), organizationId, data: { n: 0 } }));
    await writer.write(...many(1100, unwanted), ...others, ...own(newId(), organizationId, 1, 2));
    await kedge.ok('GET', '/events?limit=1');
    await kedge.ok('PATCH', hook.path, { enabled: true });
    const finished = async (count: number) => {
      await hook.untilTaken(count);
      await eventually(async () => expect(await hook.deliveries('status=pending')).toEqual([]));
      return numbers(hook.taken).filter(Boolean);
    };
    expect(await finished(62)).toEqual([1, 2]);
    expect(numbers(hook.taken).indexOf(2)).toBeLessThan(40);
    await kedge.ok('POST', `${hook.path}/replay`, { since });
    expect(await finished(124)).toEqual([1, 2, 1, 2]);
  });

  it('ends the back-off of a refused event, and goes past it when it is refused again', async () => {
    const refused = new Set<unknown>([1, 3]);
    const hook = await subscribe(({ event }, response) => {
      response.setHeader('retry-after', '60');
      return refused.has(event.data.n) ? 500 : 200;
    }, all);
    const events = leaver(1, 2, 3, 4);
    await writer.write(...events.slice(0, 3));
    await hook.untilLogged([{}, {}, { attempts: [{ httpStatus: 500 }] }]);
    await writer.write(events[3]);
    const [delivered, givenUp] = [{ status: 'delivered' }, { status: 'failed', overtaken: true }];
    const log = await hook.untilLogged([delivered, givenUp, delivered, givenUp]);
    expect(numbers(hook.requests)).toEqual([1, 1, 2, 3, 3, 4]);

    // Sent after the cut, they would show the leaver as active.
    refused.clear();
    expect(await kedge.ok('GET', `${hook.path}/resend-counts`)).toEqual({ retry: 0, replay: null });
    await kedge.ok('POST', `${hook.path}/retry`);
    await hook.untilLogged([delivered, givenUp, delivered, givenUp]);
    await kedge.ok('POST', `${hook.path}/deliveries/${log[1].id}/replay`);
    await hook.untilLogged([delivered, { ...delivered, overtaken: false }, delivered, givenUp]);
  });

  it('gives up nothing for an event that is taken at the second try', async () => {
    let count = 0;
    const hook = await subscribe(() => (count++ ? 200 : 500), all);
    await writer.write(...leaver(1, 2));
    await hook.untilLogged([{ status: 'delivered' }, { status: 'delivered' }]);
    expect(numbers(hook.requests)).toEqual([1, 1, 2]);
  });

  it.each([500, 429])(
    'loses nothing and keeps the order while the endpoint answers %i to all',
    async (failure) => {
      let status = failure;
      const hook = await subscribe(() => status, all);
      const people = [leaver(1, 2, 3), leaver(1, 2, 3), leaver(1, 2, 3)];
      await writer.write(...people.flat());
      await eventually(() =>
        expect(numbers(hook.requests).filter((n) => n === 1).length).toBeGreaterThanOrEqual(12),
      );
      status = 200;
      await hook.untilTaken(9);
      for (const [{ userId }] of people)
        expect(numbers(hook.taken.filter(({ event }) => event.userId === userId))).toEqual([1, 2, 3]);
    },
  );

  it('goes past a refused event once an outage is over', async () => {
    let down = true;
    const hook = await subscribe(({ event }) => (down || event.data.n === 1 ? 500 : 200), all);
    await writer.write(...leaver(1, 2));
    await eventually(() => expect(numbers(hook.requests).slice(0, 4)).toEqual([1, 1, 2, 1]));
    down = false;
    await writer.write(...about(newId(), 9));
    await hook.untilLogged([{ status: 'delivered' }, { status: 'delivered' }, { overtaken: true }]);
  });
});

describe('replay', () => {
  it('refuses what would send nothing, and finds deliveries that are failing', async () => {
    const hook = await subscribe(() => 500);
    const since = new Date().toISOString();
    await writer.write(...about(newId(), 1, 2), { type: 'user.created' });
    const [second, first] = await hook.untilLogged([
      {},
      { attempts: expect.arrayContaining([expect.anything()]) },
    ]);
    const refusal = async (path: string, body?: object) => {
      const reply = await kedge.api('POST', hook.path + path, body);
      return [reply.status, reply.body?.code];
    };
    expect([first.waitsFor, second.waitsFor]).toEqual([null, first.id]);
    expect(await hook.deliveries('status=failing')).toMatchObject([{ id: first.id }]);
    expect(await hook.deliveries('status=failed')).toEqual([]);
    expect(await kedge.ok('GET', `${hook.path}/resend-counts?since=${since}`)).toEqual({
      retry: 2,
      replay: 2,
    });
    expect(await refusal(`/deliveries/${second.id}/replay`)).toEqual([409, 'delivery_waiting']);
    expect(await refusal('/replay', { since: '2999-01-01T00:00:00Z' })).toEqual([400, 'invalid_request']);
    await kedge.ok('PATCH', hook.path, { enabled: false });
    for (const path of ['/retry', `/deliveries/${first.id}/replay`])
      expect(await refusal(path)).toEqual([409, 'webhook_disabled']);
    expect((await kedge.ok('GET', `/events?type=admin.action&since=${since}`)).data).toEqual([]);
  });

  it('gives up after the last attempt, goes on with the user’s next event, and retries on request', async () => {
    let broken = true;
    const hook = await subscribe(({ event }) => (broken && event.data.n === 1 ? 500 : 200), {
      types: ['user.updated'],
    });
    await writer.write(...about(newId(), 1, 2));
    await eventually(async () => {
      const skipAhead = `update webhook_deliveries set attempt_count = 81
        where attempt_count > 0 and not sending returning 1`;
      expect(await kedge.sql(skipAhead)).toHaveLength(1);
    });
    await hook.untilLogged([{ status: 'delivered' }, { status: 'failed', nextAttemptAt: null }]);
    broken = false;
    await kedge.ok('POST', `${hook.path}/retry`);
    await hook.untilTaken(2);
    expect(numbers(hook.taken)).toEqual([2, 1]);
  });

  it('waits as Retry-After asks, unless an admin replays the delivery', async () => {
    let status = 429;
    const hook = await subscribe((_, response) => (response.setHeader('retry-after', '60'), status));
    await writer.write({});
    const [{ id, nextAttemptAt, attempts }] = await hook.untilLogged([{ attempts: [{ httpStatus: 429 }] }]);
    expect(Date.parse(nextAttemptAt) - Date.parse(attempts[0].at)).toBeGreaterThanOrEqual(59_000);
    status = 200;
    for (const count of [1, 2]) {
      await kedge.ok('POST', `${hook.path}/deliveries/${id}/replay`);
      await hook.untilTaken(count);
      await hook.untilLogged([{ status: 'delivered' }]);
    }
    expect((await kedge.ok('GET', `${hook.path}/deliveries/${id}`)).attempts).toHaveLength(3);
  });

  it('replays the feed in order from a time before the webhook existed', async () => {
    const [userId, since] = [newId(), new Date().toISOString()];
    await writer.write(...about(userId, 1, 2));
    const hook = await subscribe();
    await writer.write(...about(userId, 3));
    await hook.untilLogged([{ status: 'delivered' }]);
    await kedge.ok('POST', `${hook.path}/replay`, { since });
    await hook.untilTaken(4);
    expect(numbers(hook.taken)).toEqual([3, 1, 2, 3]);
  });

  it('pages the log and clears finished deliveries from it after 30 days', async () => {
    const hook = await subscribe(({ event }) => (event.data.n === 3 ? 500 : 200));
    await writer.write(...about(newId(), 1, 2, 3));
    await hook.untilLogged([{ status: 'pending' }, { status: 'delivered' }, { status: 'delivered' }]);
    const { nextCursor } = await kedge.ok('GET', `${hook.path}/deliveries?limit=2`);
    const [oldest, ...rest] = await hook.deliveries(`cursor=${nextCursor}`);
    expect([oldest.event.data.n, rest]).toEqual([1, []]);
    await kedge.sql(
      `update webhook_deliveries set finished_at = finished_at - (case id when $1 then 31 else 29 end) * interval '1 day'`,
      [oldest.id],
    );
    await hook.untilLogged([{ event: { data: { n: 3 } } }, { event: { data: { n: 2 } } }]);
  });
});

describe('settings', () => {
  it('signs with both secrets during the overlap, and only the new one without', async () => {
    const hook = await subscribe();
    const second = await kedge.ok('POST', `${hook.path}/rotate-secret`, {});
    await writer.write({});
    await hook.untilTaken(1);
    for (const { secret } of [hook, second]) expect(verify(secret, hook.taken[0])).toBeDefined();

    const third = await kedge.ok('POST', `${hook.path}/rotate-secret`, { overlapHours: 0 });
    await writer.write({});
    await hook.untilTaken(2);
    expect(verify(third.secret, hook.taken[1])).toBeDefined();
    for (const { secret } of [hook, second]) expect(() => verify(secret, hook.taken[1])).toThrow();
  });

  it('keeps the deployed secret through further rotations, up to a limit', async () => {
    const hook = await subscribe();
    const rotate = () => kedge.api('POST', `${hook.path}/rotate-secret`, {});
    const secrets = [hook.secret];
    for (let count = 0; count < 5; count++) secrets.push((await rotate()).body.secret);
    expect((await rotate()).body.code).toBe('too_many_signing_secrets');
    await writer.write({});
    await hook.untilTaken(1);
    for (const secret of secrets) expect(verify(secret, hook.taken[0])).toBeDefined();

    await kedge.ok('POST', `${hook.path}/rotate-secret`, { overlapHours: 0 });
    await writer.write({});
    await hook.untilTaken(2);
    for (const secret of secrets) expect(() => verify(secret, hook.taken[1])).toThrow();
  });

  it('records changes but no idle write, and keeps secrets out of replies, events and tables', async () => {
    const hook = await subscribe();
    const url = `${hook.url}?key=hunter2`;
    expect(await kedge.ok('PATCH', hook.path, { url, types: null })).toMatchObject({ url, types: null });
    await kedge.ok('PATCH', hook.path, { url, description: null });
    const stored = [await kedge.ok('GET', '/webhooks'), await kedge.sql('select * from webhooks')];
    await kedge.ok('DELETE', hook.path);
    expect((await kedge.api('GET', hook.path)).status).toBe(404);

    const { data } = await kedge.ok('GET', '/events?order=desc&limit=3');
    expect(data.map(({ type }) => type)).toEqual(['webhook.deleted', 'webhook.updated', 'webhook.created']);
    expect(data[1].data.changes.types).toEqual({ from: ['user.updated'], to: null });
    expect(JSON.stringify([data, stored])).not.toContain(hook.secret.slice('whsec_'.length));
    expect(JSON.stringify(data)).not.toContain('hunter2');
  });

  it.each([
    [{ url: 'ftp://127.0.0.1/' }, 'http or https'],
    [{ url: 'hooks' }, 'http or https'],
    [{ url: 'http://user:password@127.0.0.1/' }, 'password'],
    [{ url: 'http://127.0.0.1/', types: [] }, 'at least one'],
    [{ url: 'http://127.0.0.1/', types: ['user.exploded'] }, 'types.0'],
  ])('refuses %j', async (body, cause) => {
    const reply = await kedge.api('POST', '/webhooks', { ...body, enabled: false });
    expect([reply.status, reply.body.detail]).toEqual([400, expect.stringContaining(cause)]);
  });
});

describe('replicas and restarts', () => {
  it('has each event taken once and in order per user from two replicas, through failures', async () => {
    const replica = await start();
    cleanUps.push(() => replica.stop());
    let count = 0;
    const hook = await subscribe(() => (++count % 9 ? 200 : 503));
    const users = Array.from({ length: 12 }, () => newId());
    const sequence = Array.from({ length: 12 }, (_, n) => n);
    for (const n of sequence) await writer.write(...users.flatMap((userId) => about(userId, n)));
    await hook.untilTaken(144);
    const byUser = users.map((userId) => numbers(hook.taken.filter(({ event }) => event.userId === userId)));
    expect(byUser).toEqual(users.map(() => sequence));
  });

  it.each(['SIGKILL', 'SIGTERM'] as const)('sends again what %s interrupted, in order', async (signal) => {
    let answer: Answer = hang;
    const hook = await subscribe((...request) => answer(...request));
    await writer.write(...about(newId(), 1, 2));
    await eventually(() => expect(hook.requests).toHaveLength(1));
    await kedge.stop(signal);
    // Only a killed replica leaves a claim. This stands in for the 20 seconds until it lapses.
    const claims = await kedge.sql(
      'update webhook_deliveries set next_attempt_at = now() where sending returning 1',
    );
    answer = () => 200;
    kedge = await start();
    expect(claims).toHaveLength(signal === 'SIGKILL' ? 1 : 0);
    await hook.untilTaken(2);
    expect(numbers(hook.requests)).toEqual([1, 1, 2]);
  });
});
