import { setTimeout as pause } from 'node:timers/promises';
import pg, { type Pool, type PoolClient } from 'pg';
import { DataSource, type EntityManager } from 'typeorm';
import { log } from '#libs/telemetry';
import { entities } from './entities.js';
import { isRace } from './errors.js';
import { migrations } from './migrations/index.js';
import type { Queryable, Sql } from './sql.js';
import { Transaction } from './transaction.js';

const ATTEMPTS = 6;

export interface DatabaseOptions {
  url: string;
  poolSize?: number;
}

export class Database implements Queryable {
  private readonly pool: Pool;

  private constructor(readonly dataSource: DataSource) {
    this.pool = (dataSource.driver as unknown as { master: Pool }).master;
  }

  static async open({ url, poolSize = 10 }: DatabaseOptions): Promise<Database> {
    const dataSource = new DataSource({
      type: 'postgres',
      driver: pg,
      url,
      poolSize,
      entities,
      migrations,
      applicationName: 'kedge',
      installExtensions: false,
      connectTimeoutMS: 10_000,
      poolErrorHandler: (err: unknown) => log.warn({ err }, 'An idle database connection was lost'),
      extra: { pipeline: true, idleTimeoutMillis: 60_000, options: '-c jit=off' },
    });
    return new Database(await dataSource.initialize());
  }

  get manager(): EntityManager {
    return this.dataSource.manager;
  }

  /** One statement, committed by itself. Never call this inside `transaction`: the pool could run dry. */
  async query<Row = Record<string, unknown>>(sql: Sql, values?: unknown[]): Promise<Row[]> {
    const config = typeof sql === 'string' ? { text: sql, values } : { ...sql, values };
    return (await this.pool.query(config)).rows as Row[];
  }

  /** Commits what `work` did, or nothing if it throws. The loser of a race runs again, so `work` must be repeatable. */
  async transaction<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.attempt(work);
      } catch (error) {
        if (attempt === ATTEMPTS || !isRace(error)) throw error;
        await pause(Math.random() * 5 * attempt ** 2);
      }
    }
  }

  async migrate(): Promise<void> {
    await this.dataSource.runMigrations({ transaction: 'all' });
  }

  async close(): Promise<void> {
    await this.dataSource.destroy();
  }

  private async attempt<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    const runner = this.dataSource.createQueryRunner();
    const tx = new Transaction(runner, (await runner.connect()) as PoolClient);
    try {
      const result = await work(tx);
      await tx.commit();
      return result;
    } catch (error) {
      await tx.rollback();
      throw error;
    } finally {
      await runner.release();
    }
  }
}
