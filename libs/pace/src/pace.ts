import { setImmediate as nextTurn } from 'node:timers/promises';

/*
 * A process has one thread for all tenants. A sign-in needs it some twenty times, briefly, and would wait for a slice
 * of bulk work each time. So bulk work comes in small slices, and waits between them while a person is being served.
 */

/** A request that is older is waiting for something else, such as an IdP or a lock. */
const URGENT_MS = 50;
/** However many sign in, bulk work gets a slice this often. */
const MAX_WAIT_MS = 30;
const SLICE_MS = 3;

const underWay = new Set<{ urgentUntil: number }>();
const waiting = new Set<() => void>();

function anyUrgent(): boolean {
  const now = performance.now();
  for (const request of underWay) {
    if (request.urgentUntil > now) return true;
    underWay.delete(request);
  }
  return false;
}

/** Puts a request that a person is waiting for ahead of bulk work. Call the result when it has been answered. */
export function goFirst(): () => void {
  const request = { urgentUntil: performance.now() + URGENT_MS };
  underWay.add(request);
  return () => {
    underWay.delete(request);
    if (!anyUrgent()) for (const resume of waiting) resume();
  };
}

/** Comes between two slices of bulk work, best where it holds no row's lock. */
export async function giveWay(): Promise<void> {
  await nextTurn();
  await afterSignIns();
}

/** As `giveWay`, for work that has just waited for the database, and so has let new requests in. */
export async function afterSignIns(): Promise<void> {
  if (!anyUrgent()) return;
  await new Promise<void>((resolve) => {
    const resume = (): void => {
      clearTimeout(timer);
      waiting.delete(resume);
      resolve();
    };
    const timer = setTimeout(resume, MAX_WAIT_MS);
    waiting.add(resume);
  });
}

/** Calls `visit` for each item, and gives way every few milliseconds. */
export async function paced<Item>(items: Iterable<Item>, visit: (item: Item) => unknown): Promise<void> {
  let since = performance.now();
  for (const item of items) {
    visit(item);
    if (performance.now() - since < SLICE_MS) continue;
    await giveWay();
    since = performance.now();
  }
}
