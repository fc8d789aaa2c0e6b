import { setImmediate as nextTurn } from 'node:timers/promises';

/*
 * A process has one thread for all tenants. A sign-in needs it some twenty times, briefly, and would wait for a slice
 * of bulk work each time. So bulk work comes in small slices, and waits between them while a person is being served.
 */

/** A request that is older is waiting for something else, such as an IdP or a lock. */
const URGENT_MS = 50;
/** Most replies are redirects, and from nearby the next request comes within this time. */
const LINGER_MS = 5;
/** Bulk work earns waiting time while it runs, so it keeps a third of the time however many sign in. */
const WAIT_PER_MS_RUN = 2;
/** Enough to sit out a few sign-ins in a row. */
const MAX_WAIT_MS = 150;
const SLICE_MS = 3;

const underWay = new Set<{ urgentUntil: number }>();
let allowance = { ms: MAX_WAIT_MS, at: 0 };
let hold: Promise<void> | undefined;
let lookAgain = (): void => undefined;

function forgetPast(): void {
  const now = performance.now();
  for (const request of underWay) if (request.urgentUntil <= now) underWay.delete(request);
}

/** Until when the requests under way go first. Zero if none does. */
function urgentUntil(): number {
  forgetPast();
  let latest = 0;
  for (const request of underWay) latest = Math.max(latest, request.urgentUntil);
  return latest;
}

/** Puts a request that a person is waiting for ahead of bulk work. Call the result when it has been answered. */
export function goFirst(): () => void {
  const request = { urgentUntil: performance.now() + URGENT_MS };
  underWay.add(request);
  forgetPast();
  return () => {
    request.urgentUntil = Math.min(request.urgentUntil, performance.now() + LINGER_MS);
    lookAgain();
  };
}

async function holdBulkWork(): Promise<void> {
  let now = performance.now();
  const limit = now + Math.min(MAX_WAIT_MS, allowance.ms + Math.max(0, now - allowance.at) * WAIT_PER_MS_RUN);
  for (let until; (until = Math.min(limit, urgentUntil())) > now; now = performance.now()) {
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, until - now);
      lookAgain = () => (clearTimeout(timer), resolve());
    });
  }
  allowance = { ms: Math.max(0, limit - now), at: now };
}

/** Comes between two slices of bulk work, best where it holds no row's lock. */
export async function giveWay(): Promise<void> {
  await nextTurn();
  if (urgentUntil()) await (hold ??= holdBulkWork().finally(() => (hold = undefined)));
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
