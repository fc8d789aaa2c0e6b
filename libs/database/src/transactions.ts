import { setTimeout as pause } from 'node:timers/promises';
import type { PoolClient } from 'pg';
import type { DataSource } from 'typeorm';
import { giveWay } from '#libs/pace';
import { Busy, isLockTimeout, isRace } from './errors.js';
import { PipelinedTransaction } from './pipelined-transaction.js';
import { PoolShare } from './pool-share.js';
import type { Transaction } from './transaction.js';

const ATTEMPTS = 6;
const FIRST_WAIT_MS = 100;
const LATER_WAIT_MS = 1000;
/** After each `Busy` in turn. Everyone who waits out a migration tries again this often. */
const BUSY_PAUSES_MS = [100, 250, 500, 1000, 2000];

export type TransactionWork<T> = (tx: Transaction) => Promise<T>;

export interface TransactionOptions {
  /** How often it may lose a race. */
  attempts?: number;
  /** For work that comes in floods: it runs in this organization's share of the pool. */
  inTurnOf?: string;
  /** How many requests it stands for there. */
  requests?: number;
  /** Throws `Busy` at once, where it would try again. */
  impatient?: boolean;
}

/**
 * Runs transactions so that those which wait for a lock cannot fill the pool. One that is not given a lock promptly
 * gives its connection back and starts again in a queue, which has under a fifth of the pool for all tenants together.
 */
export class Transactions {
  private readonly queue: PoolShare;

  constructor(
    private readonly dataSource: DataSource,
    private readonly share: PoolShare,
    poolSize: number,
    /** How long a transaction may wait for locks in all. */
    private readonly patienceMs: number,
  ) {
    this.queue = new PoolShare(poolSize / 4);
  }

  get waiting(): number {
    return this.queue.waiting;
  }

  async run<T>(work: TransactionWork<T>, options: TransactionOptions = {}): Promise<T> {
    const { attempts = ATTEMPTS, inTurnOf, requests, impatient } = options;
    let waiting: { behind: string; until: number } | undefined;
    for (let races = 0, pauses = 0; ;) {
      let tx: PipelinedTransaction | undefined;
      const attempt = (waitMs: number): Promise<T> => this.attempt((begun) => work((tx = begun)), waitMs);
      try {
        if (waiting) return await this.queue.run(waiting.behind, () => attempt(LATER_WAIT_MS), requests);
        if (inTurnOf) return await this.share.run(inTurnOf, () => attempt(FIRST_WAIT_MS), requests);
        return await attempt(FIRST_WAIT_MS);
      } catch (error) {
        if (waiting && !tx) throw new Busy();
        if (isLockTimeout(error) || (error instanceof Busy && !impatient)) {
          waiting ??= { behind: tx?.firstLock ?? '', until: Date.now() + this.patienceMs };
          const left = waiting.until - Date.now();
          if (left <= 0) throw error;
          if (error instanceof Busy)
            await pause(Math.min(BUSY_PAUSES_MS[pauses++] ?? BUSY_PAUSES_MS.at(-1)!, left));
          await giveWay();
        } else if (isRace(error) && ++races < attempts) await pause(Math.random() * 5 * races ** 2);
        else throw error;
      }
    }
  }

  private async attempt<T>(work: (tx: PipelinedTransaction) => Promise<T>, waitMs: number): Promise<T> {
    const runner = this.dataSource.createQueryRunner();
    const client = (await runner.connect()) as PoolClient;
    const tx = new PipelinedTransaction(runner, client, { ms: waitMs, atMostMs: this.patienceMs });
    try {
      const result = await work(tx);
      await tx.commit();
      return result;
    } catch (error) {
      throw await tx.rollback(error);
    } finally {
      await runner.release();
    }
  }
}
