import { createDatabase } from '../../../../test/support/database.js';
import { Database, JsonRows, mergeable, type Transaction } from '../index.js';

const ADD = mergeable('insert into notes select * from json_to_recordset($1) as n(id int, text text)');
const REMOVE = mergeable('delete from notes where id = any($1)');
const READ = mergeable(
  'select id, clock_timestamp()::text as at from notes where text = $1 and id = any($2) order by id',
);

let server: Awaited<ReturnType<typeof createDatabase>>;
let database: Database;
beforeAll(async () => {
  server = await createDatabase();
  database = await Database.open({ url: server.url });
  await database.query('create table notes (id int primary key, text text)');
});
beforeEach(() => database.query('truncate notes'));
afterAll(async () => {
  await database.close();
  await server.drop();
});

const add = (tx: Transaction, id: number, text = 'note') => tx.send(ADD, [new JsonRows([{ id, text }])]);
const together = <T>(...works: ((tx: Transaction) => Promise<T>)[]) =>
  Promise.allSettled(works.map((work) => database.batches.run('tenant', work)));
const notes = () => database.query('select id, text from notes order by id');
const transactions = async () => (await database.query('select distinct xmin::text from notes')).length;

describe('writes that arrive together', () => {
  it('commit together, and each gets its own result', async () => {
    const results = await together(...[1, 2, 3].map((id) => async (tx: Transaction) => (add(tx, id), id)));
    expect(results).toMatchObject([{ value: 1 }, { value: 2 }, { value: 3 }]);
    expect([(await notes()).length, await transactions()]).toEqual([3, 1]);
  });

  it('keep the order of their own statements', async () => {
    await database.query("insert into notes values (2, 'old')");
    await together(
      async (tx) => add(tx, 1),
      async (tx) => (tx.send(REMOVE, [[2]]), add(tx, 2, 'new')),
    );
    expect([await notes(), await transactions()]).toEqual([
      [
        { id: 1, text: 'note' },
        { id: 2, text: 'new' },
      ],
      1,
    ]);
  });

  it.each<[string, (tx: Transaction) => Promise<unknown>]>([
    [
      'throws after writing',
      async (tx) => (add(tx, 2), await tx.query('select'), Promise.reject(new Error('refused'))),
    ],
    ['sends a statement that fails', async (tx) => (add(tx, 2), tx.send('select 1 / 0'))],
  ])('are not harmed by one that %s, which leaves nothing', async (_how, bad) => {
    const results = await together(
      async (tx) => add(tx, 1),
      bad,
      async (tx) => (await tx.query('select'), add(tx, 3)),
    );
    expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
    expect(await notes()).toMatchObject([{ id: 1 }, { id: 3 }]);
  });

  it.each<[string, (tx: Transaction) => void]>([
    ['a lock', (tx) => tx.lock(['note'])],
    ['a row', (tx) => tx.claim(['note'])],
  ])('take turns when they want %s', async (_what, want) => {
    await database.query("insert into notes values (1, '')");
    const append = async (tx: Transaction) => {
      const [note] = await tx.query<{ text: string }>('select text from notes for update');
      want(tx);
      tx.send('update notes set text = $1', [`${note!.text}x`]);
    };
    await together(append, append, append);
    expect(await notes()).toEqual([{ id: 1, text: 'xxx' }]);
  });

  it('are not held up by an earlier one that waits for a lock', async () => {
    let waiting: Promise<unknown>;
    await database.transaction(async (holder) => {
      holder.lock(['busy']);
      await holder.query('select');
      waiting = together(async (tx) => (tx.lock(['busy']), add(tx, 1)));
      await holder.query('select');
      await together(async (tx) => add(tx, 2));
      expect(await holder.query('select id from notes')).toEqual([{ id: 2 }]);
    });
    await waiting!;
    expect(await notes()).toHaveLength(2);
  });

  it("count one by one in the tenant's queue, and are refused beyond its limit", async () => {
    let release!: () => void;
    const busy = new Promise<void>((resolve) => (release = resolve));
    const running = [1, 2].map(() => database.share.run('tenant', () => busy));
    const results = together(
      ...Array.from({ length: 1100 }, (_, id) => async (tx: Transaction) => add(tx, id)),
    );
    await database.query('select');
    // Whole batches of 32.
    expect(database.connections.waiting).toBe(992);
    release();
    await Promise.all(running);
    const refusals = (await results).flatMap((result) =>
      result.status === 'rejected' ? result.reason.code : [],
    );
    expect(refusals).toEqual(Array(108).fill('rate_limited'));
    expect(await notes()).toHaveLength(992);
  });
});

describe('reads that arrive together', () => {
  it('run as one if only their lists differ', async () => {
    await database.query("insert into notes values (1, 'a'), (2, 'a'), (3, 'b')");
    const [one, two, other] = await Promise.all([
      database.query(READ, ['a', [1]]),
      database.query(READ, ['a', [2]]),
      database.query(READ, ['b', [3]]),
    ]);
    expect([one, other]).toMatchObject([[{ id: 1 }, { id: 2 }], [{ id: 3 }]]);
    expect(two).toBe(one);
  });

  it('never join one that has been sent, so each sees what was committed before it', async () => {
    const SLOW = mergeable('select (select count(*)::int from notes) as count, pg_sleep(0.3)');
    const early = database.query(SLOW);
    await database.query('select pg_sleep(0.05)');
    await database.query("insert into notes values (1, 'a')");
    expect(await database.query(SLOW)).toMatchObject([{ count: 1 }]);
    await early;
  });
});
