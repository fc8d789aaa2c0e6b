import { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import fc from 'fast-check';
import { serveCustomers } from '../support/customers.js';
import { expectEventsToRebuild, expectOrderNotToMatter, play } from './play.js';
import { serverWorld } from './server-world.js';
import { owner, scimCreate, signIn, startingPolicy, steps } from './steps.js';

const seed = Number(process.env.MODEL_SEED ?? 7644);
const numRuns = Number(process.env.MODEL_RUNS ?? 10);
const TIMEOUT_MS = 60_000 + numRuns * 20_000;

const folder = mkdtempSync(join(tmpdir(), 'kedge-clock-'));
const offsetFile = join(folder, 'offset');
let offset = 0;
const clock = {
  now: () => new Date(Date.now() + offset),
  advance(days: number) {
    writeFileSync(`${offsetFile}.next`, String((offset += days * 86_400_000)));
    renameSync(`${offsetFile}.next`, offsetFile);
  },
};
clock.advance(0);

const served = serveCustomers(() => ({
  NODE_OPTIONS: `--import ${JSON.stringify(resolve('test/model/shifted-clock.js'))}`,
  CLOCK_OFFSET_FILE: offsetFile,
  KEDGE_SWEEP_SECONDS: '1',
}));
afterAll(() => rmSync(folder, { recursive: true }));

it(
  'keeps every invariant through random interleavings',
  async () => {
    const property = fc.asyncProperty(owner, fc.boolean(), steps(50), async (first, pins, played) => {
      const world = await serverWorld(served, clock, startingPolicy(first, pins));
      await play(world, first, played);
      await world.recompute();
      await expectEventsToRebuild(world);
    });
    await fc.assert(property, { seed, numRuns, endOnFailure: true });
  },
  TIMEOUT_MS,
);

it(
  'gives the fields that SCIM owns the same values, whether SCIM or the sign-in comes first',
  async () => {
    const property = fc.asyncProperty(
      owner,
      fc.boolean(),
      scimCreate,
      signIn,
      async (first, pins, create, signing) => {
        const world = () => serverWorld(served, clock, startingPolicy(first, pins));
        expect(await expectOrderNotToMatter([await world(), await world()], create, signing)).toBe(true);
      },
    );
    await fc.assert(property, { seed, numRuns, endOnFailure: true });
  },
  TIMEOUT_MS,
);
