import { prepared, type Prepared, type Sql } from '../sql.js';

/** A list of rows, sent as one JSON value. */
export class JsonRows {
  constructor(readonly rows: object[]) {}

  toPostgres(): string {
    return JSON.stringify(this.rows);
  }
}

/**
 * A statement of which simultaneous calls may run as one: their lists (arrays and `JsonRows`) are joined, if their
 * other values are the same. Each caller then gets every row, must pick out its own, and must not change them.
 * A joined list must mean what its parts do together, so an empty one cannot stand for "all".
 */
export const mergeable = (text: string): Prepared => ({ ...prepared(text), mergeable: true });

export const isMergeable = (sql: Sql): sql is Prepared => typeof sql !== 'string' && sql.mergeable === true;

const listOf = (value: unknown): unknown[] | undefined =>
  value instanceof JsonRows ? value.rows : Array.isArray(value) ? value : undefined;

/** A statement that has not been sent yet, and whoever waits for its rows. */
export class Call {
  readonly values: unknown[];
  private outcome: Promise<unknown[]> | undefined;
  private settle: ((rows: Promise<unknown[]>) => void) | undefined;

  constructor(
    readonly sql: Sql,
    values: unknown[] = [],
  ) {
    this.values = values.map((value) =>
      value instanceof JsonRows ? new JsonRows([...value.rows]) : Array.isArray(value) ? [...value] : value,
    );
  }

  /** Takes in another call of the same statement, if it can. */
  absorb(sql: Sql, values: unknown[] = []): boolean {
    if (sql !== this.sql || !isMergeable(sql)) return false;
    if (!values.every((value, at) => value === this.values[at] || (listOf(value) && listOf(this.values[at]))))
      return false;
    values.forEach((value, at) => listOf(value)?.forEach((item) => listOf(this.values[at])?.push(item)));
    return true;
  }

  rows<Row>(): Promise<Row[]> {
    return (this.outcome ??= new Promise((resolve) => (this.settle = resolve))) as Promise<Row[]>;
  }

  /** Whoever only sent the statement learns of its failure from the transaction. */
  answer(rows: Promise<unknown[]>): void {
    if (this.settle) this.settle(rows);
    else rows.catch(() => undefined);
  }
}
