import pg, { type Connection, type FieldDef, type QueryResult } from 'pg';

export type Answer = Pick<QueryResult, 'command' | 'rows'>;

/** A prepared statement, with its values encoded. */
export interface Statement {
  name: string;
  text: string;
  values: (Buffer | string | null)[];
  done(error: Error | null, answer?: Answer): void;
}

type RowReader = (cells: (string | null)[]) => object;
type Wire = Connection & Record<'parsedStatements' | 'submittedNamedStatements', Record<string, string>>;

/** By statement. PostgreSQL refuses to run a prepared statement whose columns have changed, so none goes stale. */
const readersOn = new WeakMap<Wire, Map<string, RowReader | undefined>>();

function readerOf(fields: FieldDef[]): RowReader {
  const blank = Object.fromEntries(fields.map(({ name }) => [name, null]));
  const parsers = fields.map(({ dataTypeID }) => pg.types.getTypeParser(dataTypeID, 'text'));
  return (cells) => {
    const row: Record<string, unknown> = { ...blank };
    cells.forEach((cell, at) => cell !== null && (row[fields[at]!.name] = parsers[at]!(cell)));
    return row;
  };
}

/**
 * Statements that travel as one query. pg would end each with a Sync, on which PostgreSQL sends a packet and wakes this
 * process; a flight has one Sync, and so one answer. After a statement that fails, the rest do not run.
 * The members are those of pg's own Query, which its client calls.
 */
export class Flight extends pg.Query {
  declare name: string | undefined;
  declare text: string | undefined;
  private readonly answers: Answer[] = [];
  private found: object[] = [];
  private wire: Wire | undefined;
  private readers = new Map<string, RowReader | undefined>();

  constructor(
    private readonly statements: Statement[],
    readonly query_timeout: number | undefined,
  ) {
    super('', (error) => this.land(error));
    this.turnTo(statements[0]);
  }

  override submit = (connection: Connection): void => {
    const wire = (this.wire = connection as Wire);
    readersOn.set(wire, (this.readers = readersOn.get(wire) ?? this.readers));
    wire.stream.cork();
    for (const { name, text, values } of this.statements) {
      if (!wire.parsedStatements[name] && !wire.submittedNamedStatements[name]) {
        wire.parse({ name, text, types: [] }, true);
        wire.submittedNamedStatements[name] = text;
      }
      wire.bind({ statement: name, values }, true);
      if (!this.readers.has(name)) wire.describe({ type: 'P' }, true);
      wire.execute(null, true);
    }
    wire.sync();
    wire.stream.uncork();
  };

  handleRowDescription({ fields }: { fields: FieldDef[] }): void {
    this.readers.set(this.name!, readerOf(fields));
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    this.found.push(this.readers.get(this.name!)!(fields));
  }

  handleCommandComplete({ text }: { text: string }): void {
    if (!this.readers.has(this.name!)) this.readers.set(this.name!, undefined);
    this.turnTo(this.statements[this.answers.push({ command: text, rows: this.found })]);
    this.found = [];
  }

  /** pg notes under this name that a statement has been parsed. */
  private turnTo(statement: Statement | undefined): void {
    [this.name, this.text] = [statement?.name, statement?.text];
  }

  /** A lone statement commits at the Sync, so an error that follows the last answer is its own. */
  private land(error: Error | null | undefined): void {
    const { statements, answers } = this;
    const succeeded = error ? Math.min(answers.length, statements.length - 1) : statements.length;
    statements.forEach(({ name, done }, at) => {
      if (at < succeeded) return done(null, answers[at]);
      delete this.wire?.submittedNamedStatements[name];
      done(error!);
    });
  }
}
