import type { Pool, PoolClient, QueryResult } from 'pg';
import { isOutage } from './errors.js';
import { inPresentTrace } from './query-traces.js';
import { queryConfig, type Prepared } from './sql.js';

/** So that no reply waits for a long row of others. */
const MAX_TOGETHER = 32;

interface Waiting {
  send(client: PoolClient): Promise<QueryResult>;
  resolve(result: QueryResult): void;
  reject(error: unknown): void;
}

/**
 * Sends the look-ups of one turn of the event loop in one round trip. Each is a statement of its own, and joins only
 * what has not been sent, so it is as fresh as if it had gone alone.
 */
export class LookUps {
  private readonly waiting: Waiting[] = [];

  constructor(private readonly pool: Pool) {}

  run(sql: Prepared, values: unknown[] | undefined): Promise<QueryResult> {
    const send = inPresentTrace((client: PoolClient) => client.query(queryConfig(sql, values, 'together')));
    return new Promise((resolve, reject) => {
      if (this.waiting.push({ send, resolve, reject }) > 1) return;
      setImmediate(() => {
        while (this.waiting.length) void this.sendTogether(this.waiting.splice(0, MAX_TOGETHER));
      });
    });
  }

  private async sendTogether(lookUps: Waiting[]): Promise<void> {
    let client: PoolClient | undefined;
    try {
      const taken = (client = await this.pool.connect());
      const results = await Promise.all(lookUps.map(({ send }) => send(taken)));
      client.release();
      lookUps.forEach(({ resolve }, at) => resolve(results[at]!));
    } catch (error) {
      client?.release(true);
      // One look-up must not fail the others. After an outage, a second try would only wait as long again.
      if (lookUps.length === 1 || isOutage(error)) lookUps.forEach(({ reject }) => reject(error));
      else for (const lookUp of lookUps) void this.sendTogether([lookUp]);
    }
  }
}
