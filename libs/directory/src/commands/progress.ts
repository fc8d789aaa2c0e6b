import type { Connection } from '#libs/connections';
import { prepared } from '#libs/database';
import type { Door } from '../door/door.js';
import { RecomputationEntity, type Recomputation } from '../entities.js';

const TAKE_OVER_MS = 15_000;

const RUNNING = prepared(`
  select id, organization_id as "organizationId", connection_id as "connectionId", revision, cause, input, status, actor,
    cursor, total, processed, changed, created_at as "createdAt", updated_at as "updatedAt"
  from jobs where organization_id = $1 and status = 'running' and ($2::uuid is null or id = $2)
    and ($3::uuid is null or connection_id = $3) and ($4::text[] is null or cause = any($4))
  order by updated_at limit 1 for update`);
const NOTE_PROGRESS = prepared(`
  update jobs set cursor = coalesce($2, cursor), processed = processed + $3, changed = changed + $4,
    total = greatest(total, processed + $3), status = $5, updated_at = $6
  where id = $1`);

/** A request carries out the long work that it starts. From this time a job does too, in case its replica has stopped. */
export const takeOverAt = (): Date => new Date(Date.now() + TAKE_OVER_MS);

export async function countLinks({ tx }: Door, { id }: Connection): Promise<number> {
  const sql = 'select count(*)::int as total from links where connection_id = $1';
  return (await tx.query<{ total: number }>(sql, [id]))[0]!.total;
}

/** Opens the record of work that goes through a connection's links, a batch at a time. */
export async function startJob(
  { tx, organizationId, tools }: Door,
  { id: connectionId, revision }: Connection,
  work: Pick<Recomputation, 'cause' | 'actor' | 'total'> & { input?: object },
): Promise<Recomputation> {
  const job: Recomputation = {
    id: tools.newId(),
    organizationId,
    connectionId,
    revision,
    status: 'running',
    cursor: null,
    processed: 0,
    changed: 0,
    input: null,
    createdAt: tools.now,
    updatedAt: tools.now,
    ...work,
  };
  await tx.manager.insert(RecomputationEntity, job);
  return job;
}

/** Takes the matching job that has waited longest, for this transaction alone. */
export async function runningJob(
  door: Door,
  { id, connectionId, causes }: { id?: string; connectionId?: string; causes?: Recomputation['cause'][] },
): Promise<Recomputation | undefined> {
  door.enter();
  await door.passGate();
  return (await door.tx.query<Recomputation>(RUNNING, [door.organizationId, id, connectionId, causes]))[0];
}

/** Commits with its batch, so that any replica can go on from there. */
export function noteProgress(
  { tx, tools }: Door,
  { id }: Recomputation,
  {
    cursor,
    processed,
    changed,
    done,
  }: { processed: number; changed: number; done: boolean; cursor?: string },
): void {
  tx.send(NOTE_PROGRESS, [id, cursor, processed, changed, done ? 'done' : 'running', tools.now]);
}
