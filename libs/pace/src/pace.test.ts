import { setImmediate as nextTurn } from 'node:timers/promises';
import { giveWay, goFirst } from './pace.js';

beforeEach(() => jest.useFakeTimers({ doNotFake: ['setImmediate', 'nextTick'] }));
afterEach(() => jest.useRealTimers());

/** Starts a slice of bulk work, and returns a way to ask whether it has been let through. */
function slice() {
  let through = false;
  void giveWay().then(() => (through = true));
  return async () => (await nextTurn(), await nextTurn(), through);
}

it('lets bulk work through while nobody signs in', async () => {
  expect(await slice()()).toBe(true);
});

it('holds bulk work until the last request under way is answered', async () => {
  const [first, second] = [goFirst(), goFirst()];
  const isThrough = slice();
  expect(await isThrough()).toBe(false);
  first();
  expect(await isThrough()).toBe(false);
  second();
  expect(await isThrough()).toBe(true);
});

it('gives bulk work a slice however many sign in', async () => {
  const first = goFirst();
  const isThrough = slice();
  await isThrough();
  jest.advanceTimersByTime(29);
  const second = goFirst();
  expect(await isThrough()).toBe(false);
  jest.advanceTimersByTime(1);
  expect(await isThrough()).toBe(true);
  first();
  second();
});

it('does not wait for a request that is itself waiting for something', async () => {
  goFirst();
  jest.advanceTimersByTime(51);
  expect(await slice()()).toBe(true);
});
