import type { EntityManager } from 'typeorm';
import type { Sql } from '../sql.js';
import { sendLocks, type LockMode, type Transaction } from '../transaction.js';
import { Call } from './merging.js';

/** One of the writes in a shared transaction needs a transaction of its own. */
class NeedsToBeAlone extends Error {}

/**
 * Lets unrelated writes run side by side in one transaction, with their like statements merged. PostgreSQL's locks
 * do not keep them apart, so two that want the same thing fail the transaction, and each is then run by itself.
 */
export class SharedTransaction {
  private unsent: Call[] = [];
  private readonly claims = new Map<string, { member: Transaction | undefined; mode: LockMode }>();
  private abandoned = false;

  constructor(private readonly tx: Transaction) {}

  /** Resolves once every write has issued its statements. */
  async run<T>(works: ((tx: Transaction) => Promise<T>)[]): Promise<T[]> {
    try {
      const results = await Promise.all(works.map((work) => work(this.member())));
      this.flush();
      return results;
    } catch (error) {
      this.abandoned = true;
      for (const call of this.unsent.splice(0)) call.answer(Promise.reject(error));
      throw error;
    }
  }

  private member(): Transaction {
    let last: Call | undefined;
    // A call may join only one that follows this member's last, so that its own statements keep their order.
    const issue = (sql: Sql, values?: unknown[]): Call => {
      if (this.abandoned) throw new NeedsToBeAlone();
      const later = this.unsent.slice(last ? this.unsent.indexOf(last) + 1 : 0);
      last = later.find((call) => call.absorb(sql, values));
      if (!last && this.unsent.push((last = new Call(sql, values))) === 1)
        process.nextTick(() => this.flush());
      return last;
    };
    const member: Transaction = {
      query: async <Row>(sql: Sql, values?: unknown[]) => issue(sql, values).rows<Row>(),
      send: (sql, values) => void issue(sql, values),
      lock: (names, mode = 'exclusive') => {
        this.claim(member, names, mode);
        sendLocks(member, names, mode);
      },
      claim: (names) => this.claim(member, names, 'exclusive'),
      afterCommit: (action) => this.tx.afterCommit(action),
      allowSeconds() {
        throw new NeedsToBeAlone();
      },
      get manager(): EntityManager {
        throw new NeedsToBeAlone();
      },
    };
    return member;
  }

  private claim(member: Transaction, names: string[], mode: LockMode): void {
    for (const name of names) {
      const held = this.claims.get(name);
      if (!held || held.member === member)
        this.claims.set(name, { member, mode: held?.mode === 'exclusive' ? held.mode : mode });
      else if (held.mode === 'shared' && mode === 'shared') held.member = undefined;
      else throw new NeedsToBeAlone();
    }
  }

  private flush(): void {
    for (const call of this.unsent.splice(0)) call.answer(this.tx.query(call.sql, call.values));
  }
}
