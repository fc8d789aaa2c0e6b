import { isOutage, isRace } from '../errors.js';
import type { PoolShare } from '../pool-share.js';
import type { Transaction } from '../transaction.js';
import { SharedTransaction } from './shared-transaction.js';

const MAX_WRITES = 32;
/** A batch that takes longer, perhaps waiting for a lock, no longer holds up the next. */
const PATIENCE_MS = 50;

type Work = (tx: Transaction) => Promise<unknown>;

interface Write {
  work: Work;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

interface Runner {
  share: PoolShare;
  transaction<T>(work: (tx: Transaction) => Promise<T>, attempts?: number): Promise<T>;
}

/**
 * In a flood, the writes that arrive while a tenant's last ones are being saved share the next transaction, and so
 * its round trips and its fsync. Nobody is answered before the commit. A write that arrives alone waits for nothing.
 */
export class WriteBatches {
  private readonly queues = new Map<string, Write[]>();

  constructor(private readonly database: Runner) {}

  /** Like a transaction in the tenant's share of the pool. `work` must `claim` the rows that it locks. */
  run<T>(organizationId: string, work: (tx: Transaction) => Promise<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      const queue = this.queues.get(organizationId);
      if (queue) return void queue.push({ work, resolve, reject });
      this.queues.set(organizationId, [{ work, resolve, reject }]);
      queueMicrotask(() => this.next(organizationId));
    });
  }

  private next(organizationId: string): void {
    const queue = this.queues.get(organizationId) ?? [];
    if (!queue.length) return void this.queues.delete(organizationId);
    const batches: Promise<void>[] = [];
    while (queue.length) batches.push(this.save(organizationId, queue.splice(0, MAX_WRITES)));
    let timer: NodeJS.Timeout;
    const patience = new Promise((resolve) => (timer = setTimeout(resolve, PATIENCE_MS)));
    void Promise.race([Promise.all(batches), patience]).then(() => {
      clearTimeout(timer);
      this.next(organizationId);
    });
  }

  private async save(organizationId: string, writes: Write[]): Promise<void> {
    const { database } = this;
    const alone = ({ work, resolve, reject }: Write): Promise<void> =>
      database.share.run(organizationId, () => database.transaction(work)).then(resolve, reject);
    if (writes.length > 1) {
      let admitted = false;
      const together = (): Promise<unknown[]> => {
        admitted = true;
        return database.transaction((tx) => new SharedTransaction(tx).run(writes.map(({ work }) => work)), 1);
      };
      try {
        const results = await database.share.run(organizationId, together, writes.length);
        return writes.forEach(({ resolve }, at) => resolve(results[at]));
      } catch (error) {
        // A second try would only wait as long again, and in an outage the commit may have gone through.
        if (!admitted || (isOutage(error) && !isRace(error)))
          return writes.forEach(({ reject }) => reject(error));
      }
    }
    await Promise.all(writes.map(alone));
  }
}
