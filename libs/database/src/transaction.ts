import { hash } from 'node:crypto';
import type { PoolClient } from 'pg';
import type { EntityManager, QueryRunner } from 'typeorm';
import { prepared, type Queryable, type Sql } from './sql.js';

const LOCK = prepared('select count(pg_advisory_xact_lock(key)) from unnest($1::bigint[]) key');
const LOCK_SHARED = prepared('select count(pg_advisory_xact_lock_shared(key)) from unnest($1::bigint[]) key');

const lockKey = (name: string): string => hash('sha1', name, 'buffer').readBigInt64BE().toString();

/**
 * One READ COMMITTED transaction. Statements are pipelined: those issued in the same tick leave in one
 * packet, so `send` and `lock` cost no round trip of their own.
 */
export class Transaction implements Queryable {
  private firstError: unknown;
  private corked = false;
  private finished = false;
  private readonly whenCommitted: (() => void)[] = [];

  constructor(
    private readonly runner: QueryRunner,
    private readonly client: PoolClient,
  ) {
    // Otherwise TypeORM's `save` would begin and commit a transaction of its own.
    Object.assign(runner, { isTransactionActive: true });
    this.send('begin');
  }

  get manager(): EntityManager {
    return this.runner.manager;
  }

  async query<Row = Record<string, unknown>>(sql: Sql, values?: unknown[]): Promise<Row[]> {
    if (this.finished) throw new Error('The transaction has ended.');
    this.batchThisTick();
    try {
      const config = typeof sql === 'string' ? { text: sql, values } : { ...sql, values };
      return (await this.client.query(config)).rows as Row[];
    } catch (error) {
      // Later statements only report that the transaction is aborted; the first error says why.
      throw (this.firstError ??= error);
    }
  }

  /** Runs a statement, in order, without waiting for it. If it fails, the next query or the commit throws. */
  send(sql: Sql, values?: unknown[]): void {
    this.query(sql, values).catch(() => undefined);
  }

  /** Holds the named locks until the transaction ends. Statements issued after this call run under them. */
  lock(names: string[], mode: 'exclusive' | 'shared' = 'exclusive'): void {
    if (names.length) this.send(mode === 'shared' ? LOCK_SHARED : LOCK, [names.map(lockKey).sort()]);
  }

  afterCommit(action: () => void): void {
    this.whenCommitted.push(action);
  }

  async commit(): Promise<void> {
    this.batchThisTick();
    this.finished = true;
    const { command } = await this.client.query('commit');
    if (command !== 'COMMIT' || this.firstError)
      throw this.firstError ?? new Error('The transaction was aborted.');
    for (const action of this.whenCommitted) action();
  }

  async rollback(): Promise<void> {
    if (this.finished) return;
    this.finished = true;
    await this.client.query('rollback').catch(() => undefined);
  }

  private batchThisTick(): void {
    if (this.corked) return;
    const { stream } = (this.client as unknown as { connection: { stream: import('node:net').Socket } })
      .connection;
    this.corked = true;
    stream.cork();
    process.nextTick(() => {
      this.corked = false;
      stream.uncork();
    });
  }
}
