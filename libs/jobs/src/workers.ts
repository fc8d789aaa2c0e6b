import { setTimeout as pause } from 'node:timers/promises';
import type { TaskList, WorkerPool } from 'graphile-worker';
import type { Pool, QueryConfig } from 'pg';
import { QUEUE_SCHEMA, type Database } from '#libs/database';
import { log } from '#libs/telemetry';
import type { WorkerKind } from './job.js';
import { lockingOneQueue } from './queue.js';

const HOUR_MS = 3_600_000;
const SECOND_NUDGE_MS = 20;

/** graphile-worker's pools, running on Kedge's connections and holding none while they wait. */
export class Workers {
  private readonly pools = new Map<WorkerKind, WorkerPool>();
  private readonly statements = new Set<Promise<unknown>>();
  private stopping = false;

  constructor(private readonly database: Database) {}

  async start(kind: WorkerKind, tasks: TaskList, concurrency: number): Promise<void> {
    if (!Object.keys(tasks).length) return;
    const { runTaskList, Logger } = await import('graphile-worker');
    if (this.stopping) return;
    const options = {
      schema: QUEUE_SCHEMA,
      concurrency,
      noHandleSignals: true,
      // Each worker would poll for itself. `nudge` sends one, and one that finds a job sends the next.
      pollInterval: HOUR_MS,
      logger: new Logger(() => () => undefined),
    };
    this.pools.set(kind, runTaskList(options, tasks, this.connections(kind)));
  }

  /** Has a worker of that kind, or one of each, look for a job. */
  nudge(kind?: WorkerKind): void {
    if (this.stopping) return;
    for (const [each, pool] of this.pools) if (each === (kind ?? each)) pool.nudge(1);
  }

  /** Waits for the jobs under way, and for their outcomes to be recorded. */
  async stop(): Promise<void> {
    this.stopping = true;
    await Promise.all([...this.pools.values()].map(async (pool) => pool.gracefulShutdown()));
    await Promise.all(this.statements);
  }

  /** Its request for a connection to LISTEN on comes with a callback, and is left unanswered. */
  private connections(kind: WorkerKind): Pool {
    const query = (config: QueryConfig): Promise<{ rows: unknown[] }> => {
      const statement = this.run(kind, config).finally(() => this.statements.delete(statement));
      this.statements.add(statement);
      return statement.then((rows) => ({ rows }));
    };
    return { connect: async () => ({ query, release: () => undefined }) } as unknown as Pool;
  }

  /** Never throws: graphile-worker awaits no job's outcome, and remembers a failed start for ever. */
  private async run(kind: WorkerKind, config: QueryConfig): Promise<unknown[]> {
    const { name, values } = config;
    const claims = name?.startsWith('get_job');
    const text = claims ? lockingOneQueue(config.text) : config.text;
    try {
      const rows = await this.database.query(name ? { name, text } : text, values);
      // The end of a job opens its queue for the next. A worker that is just then looking hears no nudge, and is too early.
      if (name && !claims) {
        this.nudge(kind);
        setTimeout(() => this.nudge(kind), SECOND_NUDGE_MS).unref();
      }
      return rows;
    } catch (err) {
      log.debug({ err }, 'The job queue did not answer');
      // What a lost claim or outcome leaves locked, its lease frees. Only the statements of the start have no name.
      if (name || this.stopping) return [];
      await pause(500);
      return this.run(kind, config);
    }
  }
}
