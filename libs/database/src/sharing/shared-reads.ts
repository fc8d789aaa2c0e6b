import type { Sql } from '../sql.js';
import { Call } from './merging.js';

/** Beyond this many different calls in one turn, looking for a twin would cost more than it saves. */
const MAX_WAITING = 64;

/**
 * Runs the mergeable statements of one turn of the event loop together. A call only ever joins one that has not
 * been sent, so it sees everything that was committed before it was made: this is no cache.
 */
export class SharedReads {
  private waiting: Call[] = [];

  constructor(private readonly run: (sql: Sql, values: unknown[]) => Promise<unknown[]>) {}

  read<Row>(sql: Sql, values?: unknown[]): Promise<Row[]> {
    let call = this.waiting.find((other) => other.absorb(sql, values));
    if (!call) {
      if (this.waiting.length === MAX_WAITING) this.send();
      if (this.waiting.push((call = new Call(sql, values))) === 1) setImmediate(() => this.send());
    }
    return call.rows();
  }

  private send(): void {
    for (const call of this.waiting.splice(0)) call.answer(this.run(call.sql, call.values));
  }
}
