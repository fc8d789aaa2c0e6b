import { hash } from 'node:crypto';
import type { EntityManager } from 'typeorm';
import type { FlightConfig } from './gather-flights.js';

/** SQL that each connection parses and plans once. Make these at module level, for hot paths. */
export interface Prepared {
  readonly name: string;
  readonly text: string;
  readonly isLookUp?: boolean;
}

export type Sql = string | Prepared;

export const prepared = (text: string): Prepared => ({ name: hash('sha1', text, 'base64url'), text });

/** A read of a few rows by key, which takes no lock. Outside a transaction, simultaneous ones share a round trip. */
export const lookUp = (text: string): Prepared => ({ ...prepared(text), isLookUp: true });

/** The pool or one transaction. Pass JSON as `JSON.stringify(value)`: pg turns an array into a SQL array. */
export interface Queryable {
  query<Row = Record<string, unknown>>(sql: Sql, values?: unknown[]): Promise<Row[]>;
  /** TypeORM's entities and query builder, on the same connection. */
  readonly manager: EntityManager;
}

export const queryConfig = (
  sql: Sql,
  values: unknown[] | undefined,
  flies: FlightConfig['flies'],
): FlightConfig =>
  typeof sql === 'string' ? { text: sql, values } : { name: sql.name, text: sql.text, values, flies };

/** PostgreSQL enforces the statement limit. A server that is silent for longer than that is gone. */
export const replyTimeoutMs = (statementSeconds: number): number => (statementSeconds + 2) * 1000;
