import assert from 'node:assert/strict';
import { randomInt } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { measure } from './load.js';
import { atMost, table } from './report.js';
import { alternate, PEOPLE } from './rounds.js';
import { seededPerson, seedGroup, seedPeople } from './seed.js';
import { startKedge } from './servers.js';
import * as work from './work.js';

const SMALL = Number(process.env.BENCH_DIRECTORY ?? 100_000);
const LARGE = SMALL * 10;

const count = (number) => number.toLocaleString('en');
const slowdown = ([name, small, large]) => [
  name,
  small.rate,
  large.rate,
  ...atMost(small.rate / large.rate, 1.3),
];

/** People from all over the directory, whose rows are less likely to be cached than those just created. */
const oldPeople = ([server, size]) =>
  measure(
    Array.from({ length: PEOPLE }, () => seededPerson(randomInt(size) + 1)),
    (person) => work.lookUp(server, person),
  ).then((result) => ({ 'Look up anyone': result }));

/** Each person joins and leaves, so that the groups keep their size. */
async function memberChanges(server) {
  const groups = [await seedGroup(server, 100), await seedGroup(server, SMALL)];
  const people = work.newPeople(PEOPLE / 2);
  await measure(people, (person) => work.create(server, person));
  return alternate(groups, async (id) => {
    const result = await measure(people, async (person) => {
      for (const op of ['add', 'remove']) await work.changeMember(server, id, person, op);
    });
    await server.catchUp();
    return { [`Member change: a group of 100, of ${count(SMALL)}`]: { rate: result.rate * 2 } };
  });
}

async function cursorPages(server) {
  const page = async (cursor, query) =>
    (await work.scim(server, 'GET', `/Users?${query}&cursor=${cursor}`)).body;
  const cursors = [(await page('', 'count=1')).nextCursor];
  cursors[1] = cursors[0];
  for (let seen = 0; seen < LARGE - 2000; seen += 1000)
    cursors[1] = (await page(cursors[1], 'count=1000&attributes=id')).nextCursor;
  return alternate(cursors, async (cursor) => ({
    [`Cursor page of 100: at the start, at the end of ${count(LARGE)}`]: await measure(
      Array(PEOPLE / 5).fill(cursor),
      async () => assert.equal((await page(cursor, 'count=100')).Resources.length, 100),
    ),
  }));
}

/** Gives the large group a role, which changes every member. */
async function policyChange({ api, connection, database }) {
  const { rows } = await database.query('select display_name from groups order by id desc limit 1');
  const [path, patch] = [
    `/connections/${connection.id}`,
    { policy: { groupRoles: { [rows[0].display_name]: 'admin' } } },
  ];
  const times = [performance.now()];
  assert.equal((await api('POST', `${path}/preview`, patch)).roleChanges.count, SMALL);
  times.push(performance.now());
  await api('PATCH', path, patch);
  times.push(performance.now());
  let job;
  while ((job = (await api('GET', `${path}/jobs`)).data[0]).status === 'running') await pause(250);
  assert.equal(job.changed, SMALL);
  times.push(performance.now());
  const steps = [
    'Preview',
    'PATCH, after which it binds',
    'The job that saves the accounts and their events',
  ];
  table(
    `A policy change over ${count(SMALL)} accounts`,
    ['Step', 'Seconds'],
    steps.map((step, at) => [step, (times[at + 1] - times[at]) / 1000]),
  );
}

export async function scale(postgresUrl) {
  const [small, large] = [await startKedge(postgresUrl), await startKedge(postgresUrl)];
  await seedPeople(small, SMALL);
  await seedPeople(large, LARGE);
  const sizes = [
    ...(await alternate([small, large])),
    ...(await alternate(
      [
        [small, SMALL],
        [large, LARGE],
      ],
      oldPeople,
    )),
  ];
  const peaks = [small, large].map((server) => server.peakMegabytes());
  table(
    'Directory size',
    ['Work', `${count(SMALL)} users, /s`, `${count(LARGE)} users, /s`, 'Slowdown', 'Target'],
    sizes.map(slowdown),
  );

  const others = [...(await memberChanges(small)), ...(await cursorPages(large))];
  table(
    'Group size and page depth',
    ['Work', 'First, /s', 'Second, /s', 'Slowdown', 'Target'],
    others.map(slowdown),
  );
  await policyChange(small);
  table(
    'Memory at scale',
    ['Server', 'Peak MB', 'Target'],
    [
      [`${count(SMALL)} users, after the rounds`, ...atMost(peaks[0], 400)],
      [`${count(LARGE)} users, after the rounds`, ...atMost(peaks[1], 400)],
      [
        `${count(SMALL)} users, after the large group and the policy change`,
        ...atMost(small.peakMegabytes(), 400),
      ],
      [`${count(LARGE)} users, after paging through them all`, ...atMost(large.peakMegabytes(), 400)],
    ],
  );
  await Promise.all([small.stop(), large.stop()]);
}
