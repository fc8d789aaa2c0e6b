import type { Pool } from 'pg';
import type { DataSource, EntityManager } from 'typeorm';
import { openDataSource, poolOf } from './data-source.js';
import { LookUps } from './look-ups.js';
import { PoolShare } from './pool-share.js';
import type { Pooling } from './pooling.js';
import { queryConfig, replyTimeoutMs, type Queryable, type Sql } from './sql.js';
import { Transactions, type TransactionOptions, type TransactionWork } from './transactions.js';

export interface DatabaseOptions {
  url: string;
  poolSize?: number;
  statementSeconds?: number;
  pooling?: Pooling;
}

export class Database implements Queryable {
  readonly share: PoolShare;
  private readonly pool: Pool;
  private readonly lookUps: LookUps;
  private readonly transactions: Transactions;

  private constructor(
    readonly dataSource: DataSource,
    poolSize: number,
    lockWaitMs: number,
    /** As it was set, or as it was found. */
    readonly pooling: Pooling,
  ) {
    this.pool = poolOf(dataSource);
    this.lookUps = new LookUps(this.pool);
    this.share = new PoolShare(poolSize);
    this.transactions = new Transactions(dataSource, this.share, poolSize, lockWaitMs);
  }

  static async open({
    url,
    poolSize = 4,
    statementSeconds = 30,
    pooling = 'auto',
  }: DatabaseOptions): Promise<Database> {
    let found = pooling;
    const lockWaitMs = Math.ceil((statementSeconds * 1000) / 3);
    const dataSource = await openDataSource(url, {
      pool: { max: poolSize, query_timeout: replyTimeoutMs(statementSeconds) },
      pooling,
      limits: {
        statement_timeout: statementSeconds * 1000,
        lock_timeout: lockWaitMs,
        // A replica that hangs or is cut off must not keep its locks.
        idle_in_transaction_session_timeout: statementSeconds * 2000,
      },
      onConnection: (_client, assumed) => (found = assumed),
    });
    return new Database(dataSource, poolSize, lockWaitMs, found);
  }

  get manager(): EntityManager {
    return this.dataSource.manager;
  }

  get connections(): { busy: number; idle: number; waiting: number } {
    const { totalCount, idleCount, waitingCount } = this.pool;
    return {
      busy: totalCount - idleCount,
      idle: idleCount,
      waiting: waitingCount + this.share.waiting + this.transactions.waiting,
    };
  }

  /** One statement, committed by itself. Never call this inside `transaction`: the pool could run dry. */
  async query<Row = Record<string, unknown>>(sql: Sql, values?: unknown[]): Promise<Row[]> {
    const { rows } = await (typeof sql !== 'string' && sql.isLookUp
      ? this.lookUps.run(sql, values)
      : this.pool.query(queryConfig(sql, values, 'alone')));
    return rows as Row[];
  }

  /** Commits what `work` did, or nothing if it throws. The loser of a race runs again, so `work` must be repeatable. */
  transaction<T>(work: TransactionWork<T>, options?: TransactionOptions): Promise<T> {
    return this.transactions.run(work, options);
  }

  async close(): Promise<void> {
    await this.dataSource.destroy();
  }
}
