import fc from 'fast-check';
import { memoryWorld } from './memory-world.js';
import { expectEventsToRebuild, expectOrderNotToMatter, play } from './play.js';
import { owner, scimCreate, signIn, startingPolicy, steps } from './steps.js';

const seed = Number(process.env.MODEL_SEED ?? 7644);
const numRuns = Number(process.env.MODEL_RUNS ?? 400);

it('keeps every invariant through random interleavings', async () => {
  const property = fc.asyncProperty(owner, fc.boolean(), steps(50), async (first, pins, played) => {
    const world = memoryWorld(startingPolicy(first, pins));
    await play(world, first, played);
    await world.recompute();
    await expectEventsToRebuild(world);
  });
  await fc.assert(property, { seed, numRuns });
});

it('gives the fields that SCIM owns the same values, whether SCIM or the sign-in comes first', async () => {
  let compared = 0;
  const property = fc.asyncProperty(
    owner,
    fc.boolean(),
    steps(8),
    scimCreate,
    signIn,
    async (first, pins, played, create, signing) => {
      const worlds = [
        memoryWorld(startingPolicy(first, pins)),
        memoryWorld(startingPolicy(first, pins)),
      ] as const;
      for (const world of worlds) await play(world, first, played);
      if (await expectOrderNotToMatter([...worlds], create, signing)) compared++;
    },
  );
  await fc.assert(property, { seed, numRuns });
  expect(compared).toBeGreaterThan(numRuns / 2);
});
