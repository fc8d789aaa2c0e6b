import type { Socket } from 'node:net';
import type { PoolClient, QueryConfig, QueryResult } from 'pg';
import type { EntityManager, QueryRunner } from 'typeorm';
import { log } from '#libs/telemetry';
import { codeOf } from './errors.js';
import { prepared, queryConfig, replyTimeoutMs, type Sql } from './sql.js';
import { sendLocks, type LockMode, type Transaction } from './transaction.js';

const IN_FAILED_TRANSACTION = '25P02';
const [BEGIN, COMMIT] = [prepared('begin isolation level read committed'), prepared('commit')];
// Plans are kept, those of foreign keys too. One that was made while a table was small must not read all of it later.
const SET_UP = prepared(
  "select set_config('enable_seqscan', 'off', true), set_config('lock_timeout', $1, true)",
);
const SET_LIMIT = prepared('select set_config($1, $2, true)');

/**
 * One READ COMMITTED transaction. Statements are pipelined: those issued in the same tick leave in one
 * packet, so `send` and `lock` cost no round trip of their own.
 */
export class PipelinedTransaction implements Transaction {
  /** What it is taken to wait behind. For a tenant's work, that is the tenant's lock. */
  firstLock: string | undefined;
  private firstError: Error | undefined;
  private corked = false;
  private finished = false;
  private replyTimeout: number | undefined;
  private readonly socket: Socket;
  private readonly whenCommitted: (() => void)[] = [];

  constructor(
    private readonly runner: QueryRunner,
    private readonly client: PoolClient,
    private readonly lockWait: { ms: number; atMostMs: number },
  ) {
    this.socket = (client as unknown as { connection: { stream: Socket } }).connection.stream;
    // Otherwise TypeORM's `save` would begin and commit a transaction of its own.
    Object.assign(runner, { isTransactionActive: true, transactionDepth: 1 });
    this.send(BEGIN);
    this.send(SET_UP, [Math.min(lockWait.ms, lockWait.atMostMs)]);
  }

  get manager(): EntityManager {
    return this.runner.manager;
  }

  query<Row = Record<string, unknown>>(sql: Sql, values?: unknown[]): Promise<Row[]> {
    return new Promise((resolve, reject) =>
      this.issue(sql, values, (result) => (result ? resolve(result.rows as Row[]) : reject(this.firstError))),
    );
  }

  send(sql: Sql, values?: unknown[]): void {
    this.issue(sql, values);
  }

  lock(names: string[], mode: LockMode = 'exclusive'): void {
    this.firstLock ??= names[0];
    sendLocks(this, names, mode);
  }

  allowSeconds(seconds: number): void {
    this.replyTimeout = replyTimeoutMs(seconds);
    this.send(SET_LIMIT, ['statement_timeout', `${seconds}s`]);
    this.send(SET_LIMIT, ['lock_timeout', this.lockWait.atMostMs]);
  }

  afterCommit(action: () => void): void {
    this.whenCommitted.push(action);
  }

  async commit(): Promise<void> {
    if (this.firstError) throw this.firstError;
    const result = await new Promise<QueryResult | undefined>((resolve) => {
      this.issue(COMMIT, undefined, resolve);
      this.finished = true;
    });
    if (result?.command !== 'COMMIT') throw this.firstError ?? new Error('The transaction was aborted.');
    for (const action of this.whenCommitted) {
      try {
        action();
      } catch (err) {
        // The write stands, so its caller must not be told that it failed.
        log.error({ err }, 'An action failed after its transaction had committed');
      }
    }
  }

  /** Undoes the transaction, and returns the error that explains its failure best. */
  async rollback(error: unknown): Promise<unknown> {
    this.finished = true;
    // Also after a commit: if a statement of its flight failed, that has not run.
    await this.client
      .query({ text: 'rollback', query_timeout: this.replyTimeout } as QueryConfig)
      .catch(() => undefined);
    return codeOf(error) === IN_FAILED_TRANSACTION ? (this.firstError ?? error) : error;
  }

  /** By callback, not promise: a value that cannot be encoded must be on record before `commit` can run. */
  private issue(sql: Sql, values?: unknown[], done?: (result: QueryResult | undefined) => void): void {
    if (this.finished) throw new Error('The transaction has ended.');
    this.batchThisTick();
    const config = { query_timeout: this.replyTimeout, ...queryConfig(sql, values, 'together') };
    this.client.query(config, (error, result) => {
      // Later statements only report that the transaction is aborted; the first error says why.
      if (error) this.firstError ??= error;
      done?.(error ? undefined : result);
    });
  }

  private batchThisTick(): void {
    if (this.corked) return;
    this.corked = true;
    this.socket.cork();
    process.nextTick(() => {
      this.corked = false;
      this.socket.uncork();
    });
  }
}
