import { setImmediate as settle } from 'node:timers/promises';
import { PoolShare } from './pool-share.js';

/** Work that lasts until the test ends it. */
function harness(poolSize: number) {
  const share = new PoolShare(poolSize);
  const started: string[] = [];
  const running: (() => void)[] = [];
  const submit = (tenant: string, times = 1) =>
    Array.from({ length: times }, () =>
      share.run(tenant, () => new Promise<void>((end) => (started.push(tenant), running.push(end)))),
    );
  const endOne = async () => (running.shift()!(), settle());
  const endAll = async () => {
    while (running.length) await endOne();
  };
  return { share, started, submit, endOne, endAll };
}

it('gives one tenant half of the pool, and all of them three quarters', async () => {
  const { started, submit, endAll } = harness(8);
  submit('a', 20);
  submit('b', 20);
  await settle();
  expect(started.join('')).toBe('aaaabb');
  await endAll();
  expect(started).toHaveLength(40);
});

it('serves a late tenant in its turn, not after the floods before it', async () => {
  const { started, submit, endOne, endAll } = harness(4);
  submit('a', 50);
  submit('b', 50);
  submit('c');
  for (let turn = 0; turn < 3; turn++) await endOne();
  expect(started).toContain('c');
  await endAll();
});

it("refuses at once when a tenant's queue is full, and goes on serving others", async () => {
  const { share, submit, endAll } = harness(4);
  submit('a', 1002);
  await expect(submit('a')[0]).rejects.toMatchObject({ kind: 'rate_limited', extensions: { retryAfter: 1 } });
  expect(await share.run('b', async () => 'served')).toBe('served');
  await endAll();
});

it('refuses work that has waited ten seconds', async () => {
  jest.useFakeTimers();
  const { share, submit } = harness(2);
  const [, waiting] = submit('a', 2);
  jest.advanceTimersByTime(10_000);
  jest.useRealTimers();
  await expect(waiting).rejects.toMatchObject({ kind: 'rate_limited' });
  expect(share.waiting).toBe(0);
});

it('takes back the turn of work that fails', async () => {
  const share = new PoolShare(2);
  await expect(share.run('a', () => Promise.reject(new Error('broken')))).rejects.toThrow('broken');
  expect(await share.run('a', async () => 'served')).toBe('served');
});
