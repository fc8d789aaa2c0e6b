import { Injectable } from '@nestjs/common';
import type { Job as StoredJob, TaskList } from 'graphile-worker';
import type { z } from 'zod';
import { analyzeOutgrownTables, Database, prepared, type Transaction } from '#libs/database';
import { giveWay } from '#libs/pace';
import { Settings } from '#libs/settings';
import { log, traced } from '#libs/telemetry';
import { jobFailures } from './failures.js';
import type { Job, JobOptions, WorkerKind } from './job.js';
import { Loops, type Task } from './loops.js';
import { cleanUp, enqueue, LEASE_SECONDS, renewLeases, type Envelope } from './queue.js';
import { Workers } from './workers.js';

const NETWORK_WORKERS = 8;
const DIRECTORY_WORKERS = 3;
const STATISTICS_MS = 2000;
const TURN_MS = 250;
const SPREAD = 0.1;

const CLAIM_RUN = prepared(`
  insert into scheduled_runs (name, started_at) values ($1, now())
  on conflict (name) do update set started_at = now(), runs = scheduled_runs.runs + 1
    where scheduled_runs.started_at <= now() - $2 * interval '1 millisecond'
  returning name`);
const RENEW_RUN = prepared('update scheduled_runs set started_at = now() where name = $1');

/** Returns true if there is more to do: the job is then queued again, behind the others. */
export type Handler<Payload> = (organizationId: string, payload: Payload) => Promise<boolean | void>;

/** Background work. Libs register theirs in `onModuleInit`; the server starts and stops it all. */
@Injectable()
export class Jobs {
  private readonly tasks: Record<WorkerKind, TaskList> = { database: {}, network: {}, directory: {} };
  private readonly running = new Set<StoredJob>();
  private readonly loops = new Loops();
  /** Apart from the loops, as leases must be kept until the last job has ended. */
  private readonly leases = new Loops();
  private readonly workers: Workers;
  private readonly stopper = new AbortController();
  /** Tells a long job to leave the rest to its next run. */
  readonly stopping = this.stopper.signal;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {
    this.workers = new Workers(database);
  }

  /** Queues a job if the transaction commits, at no round trip of its own. */
  add<Schema extends z.ZodType>(
    tx: Pick<Transaction, 'send' | 'afterCommit'>,
    job: Job<Schema>,
    organizationId: string,
    payload: z.input<Schema>,
    { runAt, ...options }: JobOptions = {},
  ): void {
    enqueue(tx, job, { organizationId, payload, options }, { runAt, replace: true });
    tx.afterCommit(() => this.workers.nudge(job.waitsFor));
  }

  /** A job runs at least once, so its handler must be safe to repeat. One that throws is tried again later. */
  handle<Schema extends z.ZodType>(job: Job<Schema>, handler: Handler<z.output<Schema>>): void {
    this.tasks[job.waitsFor][job.name] = (_payload, helpers) => this.run(job, helpers.job, handler);
  }

  /** As `handle`, for a job of many small batches. It takes several in one turn, as queueing costs more than one does. */
  handleInBatches<Schema extends z.ZodType>(job: Job<Schema>, batch: Handler<z.output<Schema>>): void {
    this.handle(job, async (organizationId, payload) => {
      const until = performance.now() + TURN_MS;
      while (await batch(organizationId, payload)) {
        if (performance.now() > until || this.stopping.aborted) return true;
        await giveWay();
      }
      return false;
    });
  }

  /** Once per period, queues the job for each organization that `find` names and that has none waiting. */
  scan(job: Job<z.ZodVoid>, periodMs: number, find: () => Promise<string[]>): void {
    this.every(job.name, periodMs, async () => {
      for (const organizationId of new Set(await find())) {
        await this.addUnlessWaiting(job, { organizationId, options: { key: '', maxAttempts: 1 } });
        await giveWay();
      }
    });
  }

  /** Starts once per period, on whichever replica comes first, and repeats there while it returns true. */
  every(name: string, periodMs: number, task: Task): void {
    const runIfDue = async (): Promise<void> => {
      if (!(await this.database.query(CLAIM_RUN, [name, periodMs])).length) return;
      await giveWay();
      // Renewed between batches, so that no other replica joins a run that outlasts its period.
      while (!this.loops.stopped && (await task())) {
        await this.database.query(RENEW_RUN, [name]);
        await giveWay();
      }
    };
    const intervalMs = Math.max(periodMs / 4, this.settings.env.KEDGE_JOB_INTERVAL_MS);
    // Some twenty have the same period, and would otherwise all start in the same instant.
    this.poll(name, runIfDue, Math.min(intervalMs, 60_000) * (1 - SPREAD * Math.random()));
  }

  /** Repeats on every replica, for what a replica holds or claims itself. Returns a function that wakes it early. */
  poll(name: string, task: Task, intervalMs = this.settings.env.KEDGE_JOB_INTERVAL_MS): () => void {
    return this.loops.add(name, task, intervalMs);
  }

  async start(): Promise<void> {
    const { KEDGE_DATABASE_POOL, KEDGE_SWEEP_SECONDS } = this.settings.env;
    const renew = (): Promise<void> =>
      renewLeases(
        this.database,
        [...this.running].map(({ id }) => id),
      );
    this.leases.add('job-leases', renew, (LEASE_SECONDS * 1000) / 4);
    this.poll('job-queue', async () => this.workers.nudge());
    this.every('job-clean-up', KEDGE_SWEEP_SECONDS * 1000, () => cleanUp(this.database));
    this.poll('table-statistics', () => analyzeOutgrownTables(this.database), STATISTICS_MS);
    this.leases.start();
    this.loops.start();
    await this.workers.start(
      'database',
      this.tasks.database,
      Math.max(2, Math.floor(KEDGE_DATABASE_POOL / 8)),
    );
    await this.workers.start('network', this.tasks.network, NETWORK_WORKERS);
    await this.workers.start('directory', this.tasks.directory, DIRECTORY_WORKERS);
  }

  /** Waits for the work under way. */
  async stop(): Promise<void> {
    this.stopper.abort();
    await Promise.all([this.loops.stop(), this.workers.stop()]);
    await this.leases.stop();
  }

  private async run<Schema extends z.ZodType>(
    job: Job<Schema>,
    stored: StoredJob,
    handler: Handler<z.output<Schema>>,
  ): Promise<void> {
    const envelope = stored.payload as Envelope;
    const { organizationId } = envelope;
    this.running.add(stored);
    this.workers.nudge(job.waitsFor);
    try {
      await giveWay();
      const more = await traced('job', job.name, { 'kedge.organization_id': organizationId }, () =>
        handler(organizationId, job.payload.parse(envelope.payload)),
      );
      if (more) await this.addUnlessWaiting(job, envelope);
    } catch (err) {
      jobFailures.inc({ job_name: job.name });
      const { attempts: attempt, max_attempts: maxAttempts } = stored;
      log.warn({ err, job: job.name, organizationId, attempt, maxAttempts }, 'A background job failed');
      // The queue stores the message, and the real one may name a person.
      throw new Error('See the log.', { cause: err });
    } finally {
      this.running.delete(stored);
    }
  }

  private async addUnlessWaiting(job: Job, envelope: Envelope): Promise<void> {
    await this.database.transaction(async (tx) => enqueue(tx, job, envelope, { replace: false }));
    this.workers.nudge(job.waitsFor);
  }
}
