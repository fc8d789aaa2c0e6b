import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { z } from 'zod';
import { backUp, Database, migrate, restore } from '#libs/database';
import { defineJob, Jobs } from '#libs/jobs';
import { readEnvironment, Settings } from '#libs/settings';
import { log } from '#libs/telemetry';
import { createDatabase, sql } from '../../support/database.js';
import { scratch } from '../../support/scratch.js';
import { eventually } from '../../support/waiting.js';

const settings = new Settings(readEnvironment({ KEDGE_JOB_INTERVAL_MS: '50' }), '', '');
const { folder } = scratch();
const count = defineJob('count', z.number());
const call = defineJob('call', z.number(), { waitsFor: 'network' });
const [acme, globex] = [randomUUID(), randomUUID()];

let created: Awaited<ReturnType<typeof createDatabase>>;
let db: Database;
let replicas: Jobs[];
let done: number[];

const replica = () => replicas[replicas.push(new Jobs(db, settings)) - 1];
const add = (organizationId, payload, options?, job = count) =>
  db.transaction(async (tx) => new Jobs(db, settings).add(tx, job, organizationId, payload, options));
const waiting = () => db.query('select * from kedge_jobs.jobs order by id');
const note = async (_organizationId, payload) => void done.push(payload);

beforeAll(async () => {
  log.level = 'silent';
  created = await createDatabase();
  await migrate(created.url);
  db = await Database.open({ url: created.url });
});
beforeEach(() => void ([replicas, done] = [[], []]));
afterEach(async () => {
  await Promise.all(replicas.map((jobs) => jobs.stop()));
  await db.query('truncate kedge_jobs._private_jobs, kedge_jobs._private_job_queues');
});
afterAll(async () => {
  await db.close();
  await created.drop();
});

it('runs a job once among replicas, and only if its transaction commits', async () => {
  for (const jobs of [replica(), replica()]) {
    jobs.handle(count, note);
    await jobs.start();
  }
  const undone = db.transaction(async (tx) => {
    replicas[0].add(tx, count, acme, -1);
    throw new Error('undone');
  });
  await expect(undone).rejects.toThrow('undone');
  for (let number = 0; number < 20; number++) await add(acme, number);
  await eventually(async () => expect(await waiting()).toEqual([]));
  expect(done).toEqual([...Array(20).keys()]);
});

it('claims a job without locking the queues of other organizations', async () => {
  await add(globex, 1, { runAt: new Date(Date.now() + 3_600_000) });
  replica().handle(count, note);
  await replicas[0].start();
  await add(acme, 2);
  await eventually(() => expect(done).toEqual([2]));
  const locker = 'select xmax::text from kedge_jobs._private_job_queues where queue_name = $1';
  expect(await db.query(locker, [`database ${globex}`])).toEqual([{ xmax: '0' }]);
});

it('takes a job’s batches one after another, and ends after the last', async () => {
  replica().handleInBatches(count, async (_organizationId, payload) => done.push(payload) < 3);
  await add(acme, 1);
  await replicas[0].start();
  await eventually(async () => expect(await waiting()).toEqual([]));
  expect(done).toEqual([1, 1, 1]);
});

it('measures a table again once it has outgrown its statistics', async () => {
  await db.query('create table growing (id int) with (autovacuum_enabled = off)');
  await sql(created.url, 'analyze growing');
  await sql(created.url, 'insert into growing select generate_series(1, 500)');
  await replica().start();
  const rows = "select reltuples from pg_class where relname = 'growing'";
  await eventually(async () => expect(await db.query(rows)).toEqual([{ reltuples: 500 }]));
  await db.query('drop table growing');
});

it('keeps one waiting job for a key, with the newer payload and the earlier time', async () => {
  const later = new Date(Date.now() + 3_600_000);
  await add(acme, 1, { key: 'k', runAt: later });
  await add(acme, 2, { key: 'k' });
  await add(acme, 3, { key: 'k', runAt: later });
  await add(globex, 4, { key: 'k', runAt: later });
  replica().handle(count, note);
  await replicas[0].start();
  await eventually(async () => expect(await waiting()).toMatchObject([{ run_at: later }]));
  expect(done).toEqual([3]);
});

it('puts a job with more to do behind the others, and keeps what was added meanwhile', async () => {
  await add(acme, 1, { key: 'k' });
  await add(acme, 2);
  replica().handle(count, async (_organizationId, payload) => {
    done.push(payload);
    if (done.length === 3) await add(acme, 3, { key: 'k' });
    return payload === 1;
  });
  await replicas[0].start();
  await eventually(async () => expect(await waiting()).toEqual([]));
  expect(done).toEqual([1, 2, 1, 3]);
});

it('serves other organizations, and work on the database, while one organization’s calls hang', async () => {
  let answer;
  const answered = new Promise((resolve) => (answer = resolve));
  for (let number = 0; number < 12; number++) await add(acme, 0, {}, call);
  await add(globex, 1, {}, call);
  await add(acme, 2);
  replica().handle(count, note);
  replicas[0].handle(call, async (organizationId, payload) => {
    done.push(payload);
    if (organizationId === acme) await answered;
  });
  await replicas[0].start();
  await eventually(() => expect(done.toSorted()).toEqual([0, 1, 2])).finally(answer);
});

it('tries a failed job again later, stores nothing of its error, and runs the next meanwhile', async () => {
  await add(acme, 1);
  await add(acme, 2);
  replica().handle(count, async (_organizationId, payload) => {
    if (done.push(payload) === 1) throw new Error('ada@example.com');
  });
  await replicas[0].start();
  await eventually(async () => expect(await waiting()).toMatchObject([{ last_error: 'See the log.' }]));
  await eventually(() => expect(done).toEqual([1, 2, 1]));
});

it('takes over a job whose replica has died, and leaves one that is still running', async () => {
  let finish;
  const finished = new Promise((resolve) => (finish = resolve));
  await add(acme, 1);
  for (const table of ['_private_jobs', '_private_job_queues'])
    await db.query(`update kedge_jobs.${table} set locked_by = 'dead', locked_at = now() - interval '9 s'`);
  await add(globex, 2);
  replica().handle(count, async (organizationId, payload) => {
    done.push(payload);
    if (organizationId === globex) await finished;
  });
  await replicas[0].start();
  await eventually(() => expect(done).toEqual([2]));
  const [, { locked_at: first }] = await waiting();
  await eventually(async () => {
    expect(done).toEqual([2, 1]);
    expect((await waiting()).map(({ locked_at }) => locked_at > first)).toEqual([true]);
  }).finally(finish);
});

it('goes on after the database has dropped every connection', async () => {
  replica().handle(count, note);
  await replicas[0].start();
  await sql(
    created.url,
    'select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()',
  );
  await eventually(() => add(acme, 1));
  await eventually(() => expect(done).toEqual([1]));
});

it('runs a timed task once among replicas, fans a scan out, and runs a failed poll again', async () => {
  const timed = jest.fn().mockResolvedValueOnce(true).mockResolvedValue(false);
  const polled = jest.fn().mockRejectedValueOnce(new Error('broken')).mockResolvedValue(false);
  const swept = jest.fn();
  const sweep = defineJob('sweep', z.void());
  for (const jobs of [replica(), replica()]) {
    jobs.every('hourly', 3_600_000, timed);
    jobs.scan(sweep, 3_600_000, async () => [acme, globex, acme]);
    jobs.handle(sweep, swept);
  }
  replicas[0].poll('queue', polled);
  await Promise.all(replicas.map((jobs) => jobs.start()));
  await eventually(() =>
    expect([timed, polled, swept].every(({ mock }) => mock.calls.length > 1)).toBe(true),
  );
  expect(timed).toHaveBeenCalledTimes(2);
  expect(swept.mock.calls.map(([id]) => id).sort()).toEqual([acme, globex].sort());
});

it('keeps waiting jobs in a backup, and drops those of the database that a restore replaces', async () => {
  const file = join(folder, 'backup');
  await add(acme, 1);
  await backUp(created.url, file, {});
  await add(acme, 2);
  await db.close();
  await restore(created.url, file, true);
  db = await Database.open({ url: created.url });
  await add(acme, 3);
  replica().handle(count, note);
  await replicas[0].start();
  await eventually(async () => expect(await waiting()).toEqual([]));
  expect(done).toEqual([1, 3]);
});

it('finishes and records the job under way when it stops, and starts no other', async () => {
  let stopped;
  await add(acme, 1);
  await add(acme, 2);
  replica().handle(count, async (_organizationId, payload) => {
    stopped = replicas.pop().stop();
    await db.query('select pg_sleep(0.1)');
    done.push(payload);
  });
  await replicas[0].start();
  await eventually(() => expect(stopped).toBeDefined());
  await stopped;
  expect([done, await waiting()]).toMatchObject([[1], [{ attempts: 0, locked_at: null }]]);
});

it('clears away spent jobs and idle queues, and no job that waits', async () => {
  const runAt = new Date(Date.now() + 3_600_000);
  await add(acme, 1, { runAt });
  await db.transaction(async (tx) => {
    const jobs = new Jobs(db, settings);
    for (let index = 0; index < 201; index++) jobs.add(tx, count, randomUUID(), 0, { maxAttempts: 1 });
  });
  await db.query('update kedge_jobs._private_jobs set attempts = 1; truncate scheduled_runs');
  await replica().start();
  await eventually(async () =>
    expect(await db.query('select from kedge_jobs._private_job_queues')).toHaveLength(1),
  );
  expect(await waiting()).toMatchObject([{ run_at: runAt, queue_name: `database ${acme}` }]);
});

it('needs no superuser', async () => {
  const role = `kedge_test_${randomUUID().slice(0, 8)}`;
  await db.query(`create role ${role} login password 'plain'`);
  const owned = await createDatabase(`owner ${role}`);
  try {
    const url = Object.assign(new URL(owned.url), { username: role, password: 'plain' }).href;
    await migrate(url);
    const plain = await Database.open({ url });
    const jobs = new Jobs(plain, settings);
    jobs.handle(count, note);
    await jobs.start();
    await plain.transaction(async (tx) => jobs.add(tx, count, acme, 1));
    await eventually(() => expect(done).toEqual([1])).finally(() => jobs.stop().then(() => plain.close()));
  } finally {
    await owned.drop();
    await db.query(`drop role ${role}`);
  }
});
