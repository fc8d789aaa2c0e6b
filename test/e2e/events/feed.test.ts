import { setTimeout as pause } from 'node:timers/promises';
import { newId } from '#libs/database';
import { emit, eraseEventsOf } from '#libs/events';
import { startKedge, type Kedge } from '../../support/kedge.js';
import { complete, openWriter, type Writer } from './writer.js';

let kedge: Kedge;
let replica: Kedge;
let writer: Writer;
let organizationId: string;

beforeAll(async () => {
  // Their background jobs run once, at the start, so that here only readers give positions.
  const env = { KEDGE_JOB_INTERVAL_MS: '600000' };
  kedge = await startKedge(env);
  replica = await startKedge({ ...env, DATABASE_URL: kedge.databaseUrl });
  writer = await openWriter(kedge.databaseUrl);
});
afterAll(async () => {
  await writer.database.close();
  await replica.stop();
  await kedge.stop();
});
beforeEach(() => void (organizationId = newId()));

const read = (query = '', server = kedge) =>
  server.ok('GET', `/events?organizationId=${organizationId}&${query}`);
const numbered = (n: number | string, rest = {}) => ({ organizationId, data: { n }, ...rest });
const numbers = (page) => page.data.map((event) => event.data.n);

it('gives a cursor to resume from, also on an empty or last page', async () => {
  const empty = await read();
  expect(empty).toEqual({ data: [], nextCursor: expect.any(String) });
  await writer.write(numbered(1), numbered(2), numbered(3));
  const first = await read(`limit=2&cursor=${empty.nextCursor}`);
  const second = await read(`limit=2&cursor=${first.nextCursor}`);
  expect([numbers(first), numbers(second)]).toEqual([[1, 2], [3]]);
  expect(await read(`cursor=${second.nextCursor}`)).toEqual({ data: [], nextCursor: second.nextCursor });
});

it('hands a reader an event that commits after a later one was read', async () => {
  const commitFirst = await writer.begin(numbered('written first'));
  await writer.write(numbered('written second'));
  const before = await read();
  await commitFirst();
  const after = await read(`cursor=${before.nextCursor}`, replica);
  expect([numbers(before), numbers(after)]).toEqual([['written second'], ['written first']]);
  expect(numbers(await read())).toEqual(['written second', 'written first']);
});

it('shows nothing of a transaction that rolls back', async () => {
  const failing = writer.database.transaction(async (tx) => {
    emit(tx, complete([numbered('undone')]));
    await tx.query('select 1/0');
  });
  await expect(failing).rejects.toThrow('division by zero');
  await writer.write(numbered('kept'));
  expect(numbers(await read())).toEqual(['kept']);
});

it('gives readers on two replicas each event once, in one order, while writers race', async () => {
  const [WRITERS, ROUNDS] = [6, 25];
  let writing = true;
  const follow = async (server: Kedge) => {
    const seen: string[] = [];
    for (let cursor = '0'; ;) {
      const finished = !writing;
      const page = await read(`limit=7&cursor=${cursor}`, server);
      if (finished && !page.data.length) return seen;
      seen.push(...numbers(page));
      cursor = page.nextCursor;
    }
  };
  const readers = Promise.all([kedge, replica, kedge].map(follow));
  const written = Array.from({ length: WRITERS }, (_, w) =>
    Array.from({ length: ROUNDS }, (_, r) => `${w}:${r}`),
  );
  await Promise.all(
    written.map(async (labels, w) => {
      for (const [round, label] of labels.entries()) {
        const commit = await writer.begin(numbered(label));
        await pause((w * 7 + round * 13) % 23);
        await commit();
      }
    }),
  ).finally(() => (writing = false));

  const [seen, ...others] = await readers;
  expect(written.map((_, w) => seen.filter((label) => label.startsWith(`${w}:`)))).toEqual(written);
  expect(others).toEqual([seen, seen]);
});

it('shows a write at once behind a backlog of many batches', async () => {
  await writer.write(...Array.from({ length: 7000 }, (_, n) => numbered(n)));
  const { id } = await kedge.ok('POST', '/api-keys', { name: 'Latest' });
  const { data } = await kedge.ok('GET', '/events?order=desc&limit=2');
  expect(data.map((event) => event.data)).toMatchObject([{ credential: { id } }, { n: 6999 }]);
});

it('filters by user, connection and one or several types', async () => {
  const [userId, connectionId] = [newId(), newId()];
  await writer.write(
    numbered(1, { type: 'user.created', userId, connectionId }),
    numbered(2, { type: 'group.created', connectionId }),
    numbered(3, { type: 'user.deleted', userId }),
    { type: 'user.created', organizationId: newId() },
  );
  expect(numbers(await read(`userId=${userId}`))).toEqual([1, 3]);
  expect(numbers(await read(`connectionId=${connectionId}`))).toEqual([1, 2]);
  expect(numbers(await read('type=user.created'))).toEqual([1]);
  expect(numbers(await read('type=user.deleted, group.created'))).toEqual([2, 3]);
  expect(numbers(await read('type=user.deleted&type=user.created'))).toEqual([1, 3]);
});

it('pages newest first to a null cursor', async () => {
  await writer.write(numbered(1), numbered(2), numbered(3), numbered(4));
  const first = await read('order=desc&limit=2');
  const second = await read(`order=desc&limit=2&cursor=${first.nextCursor}`);
  expect([...numbers(first), ...numbers(second), second.nextCursor]).toEqual([4, 3, 2, 1, null]);
});

it.each([
  ['cursor=abc', 'cursor'],
  [`cursor=${'9'.repeat(30)}`, 'cursor'],
  ['cursor=999999999999', 'past the end'],
  ['type=user.exploded', 'type'],
  ['type=%00', 'NUL'],
  ['userId=7', 'userId'],
  ['limit=1001', 'limit'],
])('refuses %s and names the cause', async (query, cause) => {
  const { status, body } = await kedge.api('GET', `/events?${query}`);
  expect([status, body.detail]).toEqual([400, expect.stringContaining(cause)]);
});

it('erases a person from events, placed or not, which keep their place', async () => {
  const [userId, otherId, reviewId] = [newId(), newId(), newId()];
  const personal = {
    user: { id: userId, status: 'active', email: 'ada@example.com', custom: { type: 'ada' } },
    changes: { status: { from: 'ada', to: 'ada' } },
    anchor: 'ada',
  };
  await writer.write(
    { organizationId, userId, data: personal },
    { organizationId, userId: otherId, data: { user: { id: otherId, email: 'bob@example.com' } } },
    {
      organizationId,
      type: 'review.opened',
      data: { review: { id: reviewId, type: 'link', anchor: 'ada' } },
    },
  );
  const before = await read();
  await writer.database.transaction(async (tx) => {
    emit(tx, complete([{ organizationId, userId, type: 'user.deleted', data: personal }]));
    await eraseEventsOf(tx, userId, [reviewId]);
  });

  const after = await read();
  const blanked = { erased: true, user: { id: userId, status: 'active' } };
  expect(after.data).toEqual([
    { ...before.data[0], data: blanked },
    before.data[1],
    { ...before.data[2], data: { erased: true, review: { id: reviewId, type: 'link' } } },
    expect.objectContaining({ type: 'user.deleted', data: blanked }),
  ]);
  expect((await read(`cursor=${before.nextCursor}`)).data).toEqual([after.data[3]]);
});
