import { setImmediate as settle } from 'node:timers/promises';
import { FairQueue } from './fair-queue.js';

function setUp() {
  const queue = new FairQueue({
    turns: 1,
    tenant: { tasks: 3, bytes: 100 },
    total: { tasks: 5, bytes: 150 },
  });
  const started: string[] = [];
  const endings: (() => void)[] = [];
  const add = (tenant: string, bytes = 1) =>
    queue.run(tenant, bytes, () => {
      started.push(tenant);
      return new Promise<void>((resolve) => endings.push(resolve));
    });
  const finishOne = async () => {
    endings.shift()!();
    await settle();
  };
  return { queue, started, add, finishOne };
}

const FULL = { kind: 'unavailable' };

it("starts another tenant's task ahead of a flood", async () => {
  const { started, add, finishOne } = setUp();
  for (const tenant of ['flood', 'flood', 'flood', 'quiet']) void add(tenant);
  await finishOne();
  expect(started).toEqual(['flood', 'quiet', 'flood']);
});

it('refuses a tenant over its share, and takes it again once there is room', async () => {
  const { started, add, finishOne } = setUp();
  for (const tenant of ['a', 'a', 'a']) void add(tenant);
  await expect(add('a')).rejects.toMatchObject(FULL);
  await finishOne();
  void add('a');
  for (let left = 3; left; left--) await finishOne();
  expect(started).toHaveLength(4);
});

it('bounds bytes for each tenant and in all', async () => {
  const { add } = setUp();
  void add('a', 90);
  await expect(add('a', 20)).rejects.toMatchObject(FULL);
  void add('b', 50);
  await expect(add('c', 20)).rejects.toMatchObject(FULL);
});

it('bounds tasks in all', async () => {
  const { add } = setUp();
  for (const tenant of 'abcde') void add(tenant);
  await expect(add('f')).rejects.toMatchObject(FULL);
});

it('passes the turn on when a task fails', async () => {
  const { queue } = setUp();
  const failing = queue.run('a', 1, () => Promise.reject(new Error('broken')));
  const next = queue.run('a', 1, () => Promise.resolve('done'));
  await expect(failing).rejects.toThrow('broken');
  expect(await next).toBe('done');
});
