import { setImmediate as nextTurn } from 'node:timers/promises';
import { giveWay, goFirst } from './pace.js';

beforeAll(() => jest.useFakeTimers({ doNotFake: ['setImmediate', 'nextTick'] }));
beforeEach(() => jest.advanceTimersByTime(1000));
afterAll(() => jest.useRealTimers());

/** Starts a slice of bulk work, and returns a way to ask whether it has been let through. */
function slice() {
  let through = false;
  void giveWay().then(() => (through = true));
  return async () => (await nextTurn(), await nextTurn(), through);
}

it('lets bulk work through while nobody signs in', async () => {
  expect(await slice()()).toBe(true);
});

it('holds bulk work until the last request under way is answered, and its redirect could have been followed', async () => {
  const [first, second] = [goFirst(), goFirst()];
  const isThrough = slice();
  expect(await isThrough()).toBe(false);
  first();
  jest.advanceTimersByTime(10);
  expect(await isThrough()).toBe(false);
  second();
  expect(await isThrough()).toBe(false);
  jest.advanceTimersByTime(5);
  expect(await isThrough()).toBe(true);
});

it('holds bulk work for 150 ms at most, and then for twice as long as it has run', async () => {
  /** How long a slice waits while somebody always signs in. */
  async function waited() {
    const [started, isThrough] = [performance.now(), (goFirst(), slice())];
    while (!(await isThrough())) {
      goFirst();
      jest.advanceTimersByTime(5);
    }
    return performance.now() - started;
  }
  expect(await waited()).toBe(150);
  jest.advanceTimersByTime(10);
  expect(await waited()).toBe(20);
  expect(await waited()).toBe(0);
});

it('lets bulk work through once the request that it waits for has grown old', async () => {
  goFirst();
  const isThrough = slice();
  expect(await isThrough()).toBe(false);
  jest.advanceTimersByTime(50);
  expect(await isThrough()).toBe(true);
});

it('does not wait for a request that is itself waiting for something', async () => {
  goFirst();
  jest.advanceTimersByTime(51);
  expect(await slice()()).toBe(true);
});
