import {
  column,
  Database,
  defineEntity,
  isOutage,
  lookUp,
  migrate,
  prepared,
  RaceLost,
} from '#libs/database';
import { log } from '#libs/telemetry';
import { createDatabase, sql } from '../../support/database.js';

const Note = defineEntity('notes', { id: column.integer.primary });
const INSERT = prepared('insert into notes (id) values ($1)');

let created: Awaited<ReturnType<typeof createDatabase>>;
let db: Database;
const ids = async () => (await db.query('select id from notes order by id')).map(({ id }) => id);
const errorOf = (work: Promise<unknown>) => work.then(() => undefined).catch((error) => error);

beforeAll(async () => {
  log.level = 'silent';
  created = await createDatabase();
  await migrate(created.url);
  db = await Database.open({ url: created.url });
  await db.query('create table notes (id integer primary key)');
});
beforeEach(() => db.query('delete from notes'));
afterAll(async () => {
  await db.close();
  await created.drop();
});

describe('a transaction', () => {
  it('commits statements that nobody waited for, and only then runs its actions', async () => {
    const seen: Promise<unknown>[] = [];
    await db.transaction(async (tx) => {
      tx.send(INSERT, [1]);
      await tx.manager.save(Note, { id: 2 });
      tx.afterCommit(() => {
        throw new Error('A failed action must not undo the answer.');
      });
      tx.afterCommit(() => seen.push(ids()));
    });
    expect(await Promise.all(seen)).toEqual([[1, 2]]);
  });

  const unencodable = { size: 1n };
  it.each([
    ['the work throws', () => Promise.reject(new Error('refused')), /refused/],
    ['a sent statement fails', (tx) => tx.send('select 1 / 0'), /division by zero/],
    ['a sent value cannot be encoded', (tx) => tx.send(INSERT, [unencodable]), /BigInt/],
    ['the work swallows a failure', (tx) => tx.query('select 1 / 0').catch(() => 0), /division by zero/],
    ['it swallows one of TypeORM', (tx) => tx.manager.query('select 1 / 0').catch(() => 0), /aborted/],
    ['TypeORM runs after a failure', (tx) => (tx.send('select 1 / 0'), tx.manager.find(Note)), /by zero/],
  ])('leaves nothing and names the cause when %s', async (_name, step, cause) => {
    const action = jest.fn();
    const work = db.transaction(async (tx) => {
      tx.afterCommit(action);
      tx.send(INSERT, [1]);
      await tx.manager.save(Note, { id: 2 });
      await tx.manager.transaction((manager) => manager.insert(Note, { id: 3 }));
      await step(tx);
    });
    await expect(work).rejects.toThrow(cause);
    expect(action).not.toHaveBeenCalled();
    await db.transaction(async (tx) => tx.send(INSERT, [9]));
    expect(await ids()).toEqual([9]);
  });

  it('gives each statement of one flight its own rows, the first time and later', async () => {
    const [ABOVE, COUNT] = [
      prepared('select id, null as nothing, now() as at from notes where id > $1 order by id'),
      prepared('select count(*)::int as count from notes'),
    ];
    for (const id of [1, 2]) {
      const answers = await db.transaction((tx) =>
        Promise.all([tx.query(COUNT), tx.query(INSERT, [id]), tx.query(ABOVE, [id - 1]), tx.query(COUNT)]),
      );
      const row = { id, nothing: null, at: expect.any(Date) };
      expect(answers).toEqual([[{ count: id - 1 }], [], [row], [{ count: id }]]);
    }
  });

  it('runs nothing of a flight after a failure, and can prepare what was skipped later', async () => {
    const DIVIDE = prepared('select 1 / $1::int');
    const single = await Database.open({ url: created.url, poolSize: 1 });
    const write = (divisor: number) =>
      single.transaction(async (tx) => (tx.send(DIVIDE, [divisor]), tx.send(INSERT, [divisor])));
    await expect(write(0)).rejects.toThrow('division by zero');
    await expect(single.query(prepared('select from nowhere'))).rejects.toThrow('nowhere');
    await write(1);
    await single.close();
    expect(await ids()).toEqual([1]);
  });

  it('refuses a statement after its end', async () => {
    const ended = await db.transaction(async (tx) => ({ tx }));
    expect(() => ended.tx.send(INSERT, [1])).toThrow('ended');
    await expect(ended.tx.query(INSERT, [1])).rejects.toThrow('ended');
  });

  it('runs the loser of a race again, on what the winner wrote', async () => {
    let attempts = 0;
    await db.transaction(async (tx) => {
      const [{ next }] = await tx.query('select count(*)::int + 1 as next from notes');
      if (++attempts === 1) await sql(created.url, INSERT.text, [next]);
      tx.send(INSERT, [next]);
    });
    expect(await ids()).toEqual([1, 2]);
  });

  it('gives up a race that it always loses, as an outage', async () => {
    expect(isOutage(await errorOf(db.transaction(() => Promise.reject(new RaceLost()))))).toBe(true);
  });

  it('holds its locks, in whatever order they are named', async () => {
    let runs = 0;
    const append = (names: string[]) =>
      db.transaction(async (tx) => {
        runs++;
        // Only a deadlock then makes it start again.
        tx.allowSeconds(30);
        tx.lock(names);
        const [{ count }] = await tx.query('select count(*)::int from notes');
        tx.send(INSERT, [count]);
      });
    await Promise.all(Array.from({ length: 20 }, (_, n) => append(n % 2 ? ['a', 'b'] : ['b', 'a'])));
    expect([runs, (await ids()).length]).toEqual([20, 20]);
  });

  it.each([
    ['a query', (tx) => tx.query('select 1')],
    ['TypeORM', (tx) => tx.manager.find(Note)],
    ['the commit', () => undefined],
  ])('reports a connection lost before %s as an outage, and the pool recovers', async (_name, step) => {
    const work = db.transaction(async (tx) => {
      tx.send(INSERT, [1]);
      const [{ pid }] = await tx.query('select pg_backend_pid() as pid');
      await sql(created.url, 'select pg_terminate_backend($1, 20000)', [pid]);
      await step(tx);
    });
    expect(isOutage(await errorOf(work))).toBe(true);
    expect(await ids()).toEqual([]);
    expect(db.connections.busy).toBe(0);
  });
});

describe('look-ups', () => {
  const FIND = lookUp(
    'select id, pg_backend_pid() as pid, transaction_timestamp()::text as began from notes where id = $1',
  );

  it('that come together share a connection and a round trip, and each gets its own rows', async () => {
    await db.query('insert into notes values (1), (2)');
    const [[two], none, [one]] = await Promise.all([2, 3, 1].map((id) => db.query(FIND, [id])));
    expect([one, none]).toEqual([{ ...two, id: 1 }, []]);
    expect(two.id).toBe(2);
  });

  it('do not fail for another’s fault', async () => {
    await db.query(INSERT, [1]);
    const outcomes = await Promise.allSettled([1, 'x', 1].map((id) => db.query(FIND, [id])));
    const found = { value: [{ id: 1 }] };
    expect(outcomes).toMatchObject([found, { reason: { code: '22P02' } }, found]);
    expect(db.connections.busy).toBe(0);
  });

  it('see what was committed just before, however many are under way', async () => {
    const seen = Array.from({ length: 100 }, async (_, id) => {
      const early = db.query(FIND, [id]);
      await db.query(INSERT, [id]);
      return (await Promise.all([db.query(FIND, [id]), early]))[0][0]?.id;
    });
    expect(await Promise.all(seen)).toEqual([...Array(100).keys()]);
  });
});

describe('time limits', () => {
  let impatient: Database;
  beforeAll(async () => (impatient = await Database.open({ url: created.url, statementSeconds: 1 })));
  afterAll(() => impatient.close());

  it('cancel a slow statement, unless its transaction asked for longer', async () => {
    const [error] = await Promise.all([
      errorOf(impatient.query('select pg_sleep(30)')),
      impatient.transaction((tx) => (tx.allowSeconds(30), tx.query('select pg_sleep(3.2)'))),
    ]);
    expect(isOutage(error)).toBe(true);
  });

  it('end the wait for a lock', async () => {
    const error = await db.transaction(async (holder) => {
      holder.lock(['held']);
      await holder.query('select 1');
      return errorOf(impatient.transaction(async (tx) => tx.lock(['held'])));
    });
    expect([error.code, isOutage(error)]).toEqual(['55P03', true]);
  });
});
