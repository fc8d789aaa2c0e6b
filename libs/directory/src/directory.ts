import { Inject, Injectable } from '@nestjs/common';
import { ARBITER, type Arbiter } from '#libs/arbiter';
import { ConnectionReader, ConnectionWriter, type Connection } from '#libs/connections';
import { Database, newId, type Transaction } from '#libs/database';
import { Failure } from '#libs/failures';
import { Jobs } from '#libs/jobs';
import { Vault } from '#libs/secrets';
import { giveWay } from '#libs/pace';
import { LONG_COMMANDS, SHORT_COMMANDS, type Command, type Outcome } from './command-list.js';
import type { Batch } from './door/batch.js';
import { Door, type DoorOptions } from './door/door.js';
import { isCut, waitsFor } from './gate-rules.js';

export interface ApplyOptions extends DoorOptions {
  /** The caller's transaction, for what else must commit with the commands. */
  tx?: Transaction;
  /** Without `tx`, for work that comes in floods: it gives way, and runs in the organization's share of the pool. */
  inTurn?: boolean;
}

type Handler = (command: Command, on: Batch | Door) => unknown;
const HANDLERS: Record<string, unknown> = { ...SHORT_COMMANDS, ...LONG_COMMANDS };
const handlerOf = ({ type }: Command): Handler => HANDLERS[type] as Handler;

const MAX_REMEMBERED = 1000;

/** The door runs a command more than once, and a person's anchor and email are often one text. */
function remembering(conceal: (text: string) => string): (text: string) => string {
  const known = new Map<string, string>();
  return (text) => {
    if (known.size === MAX_REMEMBERED) known.clear();
    return known.get(text) ?? known.set(text, conceal(text)).get(text)!;
  };
}

/** The one way in which people and groups change. */
@Injectable()
export class Directory {
  constructor(
    @Inject(ARBITER) private readonly arbiter: Arbiter,
    private readonly database: Database,
    private readonly reader: ConnectionReader,
    private readonly writer: ConnectionWriter,
    private readonly jobs: Jobs,
    private readonly vault: Vault,
  ) {}

  /** Runs the commands in order, in one transaction. One that cannot be carried out has a `Failure` as its outcome. */
  async apply<Given extends Command>(
    organizationId: string,
    commands: Given[],
    options: ApplyOptions = {},
  ): Promise<(Outcome<Given> | Failure)[]> {
    const { tx } = options;
    if (!tx) {
      if (options.inTurn) await giveWay();
      return this.database.transaction(
        (own) => this.apply(organizationId, commands, { ...options, tx: own }),
        { inTurnOf: options.inTurn ? organizationId : undefined },
      );
    }
    const conceal = remembering((text) => this.vault.keyedHash('anchor', text));
    const door = new Door(
      tx,
      organizationId,
      { arbiter: this.arbiter, now: new Date(), newId, conceal },
      { reader: this.reader, writer: this.writer, jobs: this.jobs },
      options,
      commands.every(isCut) ? undefined : (work) => commands.some((command) => waitsFor(work, command)),
    );
    const outcomes: unknown[] = [];
    while (outcomes.length < commands.length) {
      const rest = commands.slice(outcomes.length);
      const long = rest.findIndex(({ type }) => type in LONG_COMMANDS);
      if (long === 0) outcomes.push(await handlerOf(rest[0]!)(rest[0]!, door));
      else outcomes.push(...(await this.runTogether(door, long < 0 ? rest : rest.slice(0, long))));
    }
    await door.passGate();
    return outcomes as (Outcome<Given> | Failure)[];
  }

  /** One command, whose failure is thrown. */
  async applyOne<Given extends Command>(
    organizationId: string,
    command: Given,
    options?: ApplyOptions,
  ): Promise<Outcome<Given>> {
    const [outcome] = await this.apply(organizationId, [command], options);
    if (outcome instanceof Failure) throw outcome;
    return outcome as Outcome<Given>;
  }

  private runTogether(door: Door, commands: Command[]): Promise<unknown[]> {
    const read = commands.flatMap((command): Connection[] =>
      'connection' in command ? [command.connection] : [],
    );
    return door.run(
      commands.map((command) => (batch) => handlerOf(command)(command, batch)),
      read,
    );
  }
}
