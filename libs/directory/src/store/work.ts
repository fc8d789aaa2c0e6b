import type { Actor } from '#libs/api';
import type { Person, ReviewContext } from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import type { Transaction } from '#libs/database';

/** The part of a `Unit` that keeping reviews in step needs. */
export interface Work {
  readonly tx: Transaction;
  readonly actor: Actor;
  readonly now: Date;
  enter(connectionId: string): Promise<Connection>;
  reviewContext(connection: Connection, known: Person[]): Promise<ReviewContext>;
}
