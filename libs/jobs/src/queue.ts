import { prepared, QUEUE_SCHEMA, type Database, type Queryable, type Transaction } from '#libs/database';
import type { Job, JobOptions } from './job.js';

/** A job whose replica has not vouched for it for this long goes back into the queue. */
export const LEASE_SECONDS = 10;
const MAX_IDLE_QUEUES = 200;

// graphile-worker keeps a dead worker's jobs for four hours, so leases are Kedge's own, on its private tables.
const JOBS = `${QUEUE_SCHEMA}._private_jobs`;
const QUEUES = `${QUEUE_SCHEMA}._private_job_queues`;
const QUEUES_LOCK = 0x6a6f6273;

/** What is stored as a job's payload. */
export interface Envelope {
  organizationId: string;
  payload?: unknown;
  options: Omit<JobOptions, 'runAt'>;
}

// Locking the waiting job keeps it from starting before the change that it is to act on has committed.
const ADD = prepared(`
  with waiting as (select run_at from ${JOBS} where key = $6 and is_available for update)
  select from pg_advisory_xact_lock_shared(${QUEUES_LOCK}), lateral (
    select ${QUEUE_SCHEMA}.add_job($1, $2, $3, least(coalesce($4, now()), (select run_at from waiting)), $5, $6)
    where $7 or not exists (select from waiting)) added`);

/** Jobs of one named queue run one at a time, so an organization holds one worker of each kind at most. */
export function enqueue(
  tx: Pick<Transaction, 'send'>,
  { name, waitsFor }: Job,
  envelope: Envelope,
  { runAt, replace }: { runAt?: Date; replace: boolean },
): void {
  const { organizationId, options } = envelope;
  const key = options.key === undefined ? null : `${name} ${organizationId} ${options.key}`;
  const queue = `${waitsFor} ${organizationId}`;
  tx.send(ADD, [name, JSON.stringify(envelope), queue, runAt, options.maxAttempts, key, replace]);
}

const EVERY_QUEUE = /jobs\.job_queue_id in \(\s+select id\s+(from \S+ as job_queues\s+where)/;

/**
 * graphile-worker's claim locks every open queue, which suits a few long ones. Kedge has one for each organization,
 * so its claim locks only the queue of a job that is due.
 */
export function lockingOneQueue(claim: string): string {
  if (!EVERY_QUEUE.test(claim)) throw new Error("graphile-worker's claim is not as expected.");
  return claim.replace(EVERY_QUEUE, 'exists (select $1 job_queues.id = jobs.job_queue_id and');
}

const RENEW = prepared(`
  with renewed as (
    update ${JOBS} set locked_at = now() where id = any($1) and locked_at is not null returning job_queue_id
  )
  update ${QUEUES} set locked_at = now() where id in (select job_queue_id from renewed) and locked_at is not null`);

const release = (table: string): string => `
  update ${table} set locked_at = null, locked_by = null where id in (
    select id from ${table} where locked_at < now() - interval '${LEASE_SECONDS} seconds' for update skip locked)`;
const RELEASE_LAPSED = prepared(`with jobs as (${release(JOBS)}) ${release(QUEUES)}`);

/** Vouches for the jobs that this replica is running, and frees those that nobody vouches for. */
export async function renewLeases(db: Queryable, runningIds: string[]): Promise<void> {
  if (runningIds.length) await db.query(RENEW, [runningIds]);
  await db.query(RELEASE_LAPSED);
}

/** Removes jobs that have used up their attempts, and idle queues. */
export async function cleanUp(database: Database): Promise<void> {
  await database.query(`delete from ${JOBS} where attempts >= max_attempts and locked_at is null`);
  await database.transaction(async (tx) => {
    const crowded = await tx.query(
      `select where (select count(*) from ${QUEUES}) > ${MAX_IDLE_QUEUES} and pg_try_advisory_xact_lock(${QUEUES_LOCK})`,
    );
    if (!crowded.length) return;
    tx.send(
      `delete from ${QUEUES} q where locked_at is null and not exists (select from ${JOBS} where job_queue_id = q.id)`,
    );
  });
}
