import type { Actor } from '#libs/api';
import type { Connection } from '#libs/connections';
import type { Database } from '#libs/database';
import { linkPages, type Command, type Directory, type Outcome } from '#libs/directory';
import { Failure } from '#libs/failures';
import type { RowError } from './import-report.js';
import type { Entry } from './import-rows.js';
import { contradiction, type Screened } from './screening.js';

const ROWS_PER_TRANSACTION = 40;

type RowCommand = Command<'importRow' | 'cutAbsent'>;

/** A row, or with no entry someone who is missing, and what became of them. */
export type Step = Outcome<RowCommand> & { entry?: Entry };

export interface RunResult {
  steps: Step[];
  errors: RowError[];
  /** Inactive rows of a roster that name nobody who could be cut or kept out. */
  skipped: number;
  spared: number;
  waiting: number;
}

const cutsAmong = (steps: Step[]): number => steps.filter(({ effect }) => effect === 'cut').length;

/** Takes one file's rows through the directory, a short transaction at a time. */
export class ImportRun {
  constructor(
    private readonly database: Database,
    private readonly directory: Directory,
    private readonly connection: Connection,
    private readonly actor: Actor,
  ) {}

  async import({ entries, errors }: Screened, dryRun: boolean): Promise<RunResult> {
    const taken = await this.takeRows(entries, false, dryRun);
    return { ...taken, errors: [...errors, ...taken.errors], spared: 0, waiting: 0 };
  }

  /**
   * The whole roster is tried before anything is saved: the brake must know all its cuts, and weigh them before a
   * wrong file's strangers have swelled the staff. Whoever arrives after that is not missing from it.
   */
  async roster(screened: Screened, dryRun: boolean): Promise<RunResult> {
    const { connection, actor } = this;
    const missing = await this.everyone();
    const tried = await this.takeRows(screened.entries, true, true);
    for (const { userId } of tried.steps) missing.delete(userId);
    const { agreed, contradictions } = withoutContradictions(tried.steps);
    const errors = [...screened.errors, ...tried.errors, ...contradictions];
    const absent = (await this.cutAbsent([...missing], true)).filter(({ effect }) => effect !== 'unchanged');
    const planned = errors.length ? agreed : [...agreed, ...absent];
    const count = cutsAmong(planned);
    const command = { type: 'expectCuts', connection, kind: 'roster', count, actor } as const;
    const { waiting } = await this.directory.applyOne(connection.organizationId, command, { dryRun });
    const spared = (): number => (errors.length ? cutsAmong(absent) : 0);
    if (dryRun)
      return {
        steps: planned,
        errors,
        skipped: tried.skipped,
        spared: spared(),
        waiting: waiting ? count : 0,
      };

    const due = agreed.filter(({ effect }) => effect !== 'unchanged').map(({ entry }) => entry!);
    const taken = await this.takeRows(due, true, false);
    errors.push(...taken.errors);
    const cut = errors.length
      ? []
      : await this.cutAbsent(
          absent.map(({ userId }) => userId),
          false,
        );
    const steps = [...agreed.filter(({ effect }) => effect === 'unchanged'), ...taken.steps, ...cut];
    return {
      steps,
      errors,
      skipped: tried.skipped + taken.skipped,
      spared: spared(),
      waiting: steps.filter(({ waits }) => waits).length,
    };
  }

  private async everyone(): Promise<Set<string>> {
    const ids = new Set<string>();
    for await (const page of linkPages(this.database, this.connection))
      for (const { personId } of page) ids.add(personId);
    return ids;
  }

  private async takeRows(
    entries: Entry[],
    roster: boolean,
    dryRun: boolean,
  ): Promise<Pick<RunResult, 'steps' | 'errors' | 'skipped'>> {
    const { connection, actor } = this;
    const outcomes = await this.apply(
      entries.map(({ account, active }) => ({
        type: 'importRow',
        connection,
        account,
        active,
        roster,
        actor,
      })),
      dryRun,
    );
    const result = { steps: [] as Step[], errors: [] as RowError[], skipped: 0 };
    for (const [at, entry] of entries.entries()) {
      const [outcome, { row }] = [outcomes[at]!, entry];
      if (outcome instanceof Failure) {
        if (roster && !entry.active) result.skipped++;
        else result.errors.push({ row, code: outcome.code, detail: outcome.message });
      } else if (outcome.effect === 'still_active') {
        const detail = `The row is inactive, but the account ${outcome.name} is active. An import suspends nobody: suspend it, or upload a roster.`;
        result.errors.push({ row, code: 'inactive_row', detail });
      } else result.steps.push({ ...outcome, entry });
    }
    return result;
  }

  /** One that fails has been removed meanwhile. */
  private async cutAbsent(userIds: string[], dryRun: boolean): Promise<Step[]> {
    const { connection, actor } = this;
    const outcomes = await this.apply(
      userIds.map((userId) => ({ type: 'cutAbsent', connection, userId, actor })),
      dryRun,
    );
    return outcomes.flatMap((outcome) => (outcome instanceof Failure ? [] : outcome));
  }

  private async apply(commands: RowCommand[], dryRun: boolean): Promise<(Outcome<RowCommand> | Failure)[]> {
    const { organizationId } = this.connection;
    const outcomes = [];
    for (let start = 0; start < commands.length; start += ROWS_PER_TRANSACTION) {
      const batch = commands.slice(start, start + ROWS_PER_TRANSACTION);
      outcomes.push(...(await this.directory.apply(organizationId, batch, { dryRun, inTurn: true })));
    }
    return outcomes;
  }
}

/** Two rows may reach one account by different names. If they disagree, neither is taken. */
function withoutContradictions(steps: Step[]): { agreed: Step[]; contradictions: RowError[] } {
  const rowsOf = (active: boolean): Map<string, number> =>
    new Map(steps.flatMap(({ userId, entry }) => (entry?.active === active ? [[userId, entry.row]] : [])));
  const [active, inactive] = [rowsOf(true), rowsOf(false)];
  const opposite = ({ userId, entry }: Step): number | undefined =>
    (entry?.active ? inactive : active).get(userId);
  return {
    agreed: steps.filter((step) => !opposite(step)),
    contradictions: steps.filter(opposite).map((step) => contradiction(step.entry!.row, opposite(step)!)),
  };
}
