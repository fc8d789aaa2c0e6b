// What one customer's heaviest work does to another's sign-ins, to /readyz, and to its own leavers.
import assert from 'node:assert/strict';
import { setTimeout as pause } from 'node:timers/promises';
import { measure, quantile, send } from './load.js';
import * as long from './long-work.js';
import { atMost, table } from './report.js';
import { seededPerson, seedPeople } from './seed.js';
import { startKedge, withNewTenant } from './servers.js';
import * as work from './work.js';

const SIZE = Number(process.env.BENCH_DIRECTORY ?? 100_000) / 2;
const GROUP = SIZE * 0.6;
const [EPISODE, IMPORT] = [SIZE / 5, SIZE / 10];
const FLOOD_CLIENTS = 64;

/** Starts `act` at a steady rate, whether or not the last has ended, until `done` settles. Returns each time taken. */
async function sample(act, everyMs, done) {
  let running = true;
  const stop = () => (running = false);
  done.then(stop, stop);
  const samples = [];
  while (running) {
    const started = performance.now();
    const took = () => performance.now() - started;
    samples.push(act().then(took, () => Infinity));
    await pause(everyMs);
  }
  return Promise.all(samples);
}

const count = (number) => number.toLocaleString('en');
const failures = (times) => times.filter((time) => time === Infinity).length;

function heavyWork(busy, reviewId) {
  const { api, connection } = busy;
  const path = `/connections/${connection.id}`;
  const group = (from) => ({
    displayName: 'Everyone',
    members: Array.from({ length: GROUP }, (_, at) => ({ value: seededPerson(from + at).id })),
  });
  const withoutMembers = '?excludedAttributes=members';
  let groupId;
  return {
    [`An episode of ${count(EPISODE)} cuts is undone`]: () => long.undoEpisode(busy, reviewId),
    [`A group of ${count(GROUP)} is created`]: async () => {
      ({ id: groupId } = (await work.scim(busy, 'POST', `/Groups${withoutMembers}`, group(1), [201])).body);
    },
    'Its members are replaced by PUT': () =>
      work.scim(busy, 'PUT', `/Groups/${groupId}${withoutMembers}`, group(SIZE - GROUP)),
    'A policy change gives them a role': async () => {
      await api('PATCH', path, { policy: { groupRoles: { Everyone: 'admin' } } });
      await long.untilJobsEnd(busy);
    },
    'It is renamed': () => long.renameGroup(busy, groupId),
    [`${count(IMPORT)} rows are imported`]: async () => {
      const settings = { name: 'Roster', policy: { lifecycleOwner: 'manual' } };
      const { id } = await api('POST', `/organizations/${connection.organizationId}/connections`, settings);
      await api(
        'POST',
        `/connections/${id}/imports`,
        work.newPeople(IMPORT).map(({ userName }) => ({ email: userName })),
      );
    },
    [`A SCIM flood from ${FLOOD_CLIENTS} clients`]: () =>
      measure(work.newPeople(SIZE / 5), (person) => work.create(busy, person), FLOOD_CLIENTS),
    'The anchor is migrated': async () => {
      const policy = { anchor: { scim: 'emails[type eq "work"].value' } };
      assert((await api('POST', `${path}/anchor-migrations`, { policy })).applied);
    },
    'The connection is deleted': () => api('DELETE', path),
    'The organization is deleted and erased': () => long.eraseOrganization(busy),
  };
}

export async function isolation(postgresUrl) {
  const busy = await startKedge(postgresUrl);
  await busy.api('PATCH', `/connections/${busy.connection.id}`, { policy: { brake: { mode: 'off' } } });
  await seedPeople(busy, SIZE);
  const reviewId = await long.seedEpisode(busy, SIZE - EPISODE, EPISODE);
  const other = await withNewTenant(busy);
  const [employee] = work.newPeople(1);
  await work.create(other, employee);
  await measure(Array(300).fill(employee), (person) => work.signIn(other, person), 2);

  // Leavers come from the middle, so they are in the group before and after it is replaced.
  let leaver = SIZE / 2;
  const probes = (done, leaversToo) =>
    Promise.all([
      sample(() => work.signIn(other, employee), 100, done),
      sample(() => send('GET', `${busy.url}/readyz`), 250, done),
      leaversToo ? sample(() => work.deactivate(busy, seededPerson(leaver++)), 500, done) : [],
      sample(() => work.signIn(busy, seededPerson(1)), 333, done),
    ]);
  const quiet = quantile((await probes(pause(20_000), true))[0], 0.99);
  const rows = [];
  for (const [name, act] of Object.entries(heavyWork(busy, reviewId))) {
    const started = performance.now();
    const done = act().then(() => (performance.now() - started) / 1000);
    const [signIns, ready, cuts] = await probes(done, !name.includes('deleted'));
    const p99 = quantile(signIns, 0.99);
    const slowestCut = cuts.length ? atMost(Math.max(...cuts), 1000) : ['', ''];
    rows.push([name, await done, p99, ...atMost(p99 / quiet, 3), failures(ready), ...slowestCut]);
    await busy.catchUp();
  }
  table(
    `Beside a tenant of ${count(SIZE)}. Quiet sign-in p99: ${quiet.toFixed(0)} ms`,
    [
      'While',
      'Seconds',
      'Other sign-in p99, ms',
      'Ratio',
      'Target',
      '/readyz failures',
      'Slowest own deactivation, ms',
      'Target',
    ],
    rows,
  );
  table(
    'Memory',
    ['Server', 'Peak MB', 'Target'],
    [['Through the above', ...atMost(busy.peakMegabytes(), 400)]],
  );
  await busy.stop();
}
