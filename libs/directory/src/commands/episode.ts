import { z } from 'zod';
import { RaceLost } from '#libs/database';
import { defineJob } from '#libs/jobs';
import type { ByActor, Door } from '../door/door.js';
import { ReviewEntity } from '../entities.js';
import { fail } from '../failures.js';
import { countCuts, cutsOf, type CutRow } from '../reads/cuts.js';
import { toReview, type Review } from '../reads/review-schemas.js';
import { AT_ONCE, BATCH_SIZE } from '../store/records.js';
import { noteProgress, runningJob, startJob, takeOverAt } from './progress.js';
import { openReview, type Resolve } from './reviews.js';
import { EPISODE_ACTIONS, resolvingKey, type EpisodeAction } from './source-cuts.js';

export const FINISH_EPISODE = defineJob('finish-episode', z.object({ jobId: z.string() }));

interface Resolution extends ByActor {
  reviewId: string;
  connectionId: string;
  action: EpisodeAction;
}

const inputSchema = z.object({ reviewId: z.string() });

const LOCK_PEOPLE = 'select from people where id = any($1) order by id for no key update';

/** Read again once their people are locked, as until then a new cut can take any of them out of the episode. */
async function lockCuts(door: Door, reviewId: string, page: CutRow[]): Promise<CutRow[]> {
  if (door.dryRun || !page.length) return page;
  const locked = new Set(page.map(({ userId }) => userId));
  door.tx.send(LOCK_PEOPLE, [[...locked]]);
  const among = page.map(({ id }) => id);
  const cuts = await cutsOf(door.tx, door.organizationId, reviewId, { among, limit: page.length });
  // A merge has given the link to someone else.
  if (cuts.some(({ userId }) => !locked.has(userId))) throw new RaceLost();
  return cuts;
}

async function resolvePage(
  door: Door,
  { reviewId, connectionId, action, actor }: Resolution,
  cursor: string | undefined,
): Promise<Parameters<typeof noteProgress>[2]> {
  const page = await cutsOf(door.tx, door.organizationId, reviewId, { cursor, limit: BATCH_SIZE });
  const cuts = await lockCuts(door, reviewId, page);
  const changed = await door.runOne((batch) => {
    batch.need({ ids: cuts.map(({ userId }) => userId) });
    const [{ arbiter, now }, { policy }] = [batch, batch.connectionOf(connectionId)];
    for (const { id, userId, at } of cuts) {
      const person = batch.person(userId)!;
      const linked = { person, link: person.links.find((link) => link.id === id)! };
      batch.commit(
        [action === 'undo' ? arbiter.undoCut(linked, at, policy, now) : arbiter.applyCut(linked, now)],
        actor,
      );
    }
    return batch.changes.size;
  });
  return { cursor: page.at(-1)?.id, processed: page.length, changed, done: page.length < BATCH_SIZE };
}

const close = (door: Door, { reviewId, action, actor }: Resolution): Promise<Review> =>
  door.runOne(({ reviews }) => toReview(reviews.resolve(reviews.find(reviewId)!, action, actor)));

/**
 * Resolves a `mass_deprovisioning` review: `confirm` applies its waiting cuts, and `undo` makes all its cuts wait. The
 * review of a large episode comes back open, with the job that `continueEpisode` must carry to its end.
 */
export async function resolveEpisode(command: Resolve, door: Door): Promise<Review & { jobId?: string }> {
  const [{ reviewId, actor }, { tx, organizationId }] = [command, door];
  door.enter('exclusive');
  const [review, connection] = await door.runOne((batch) => {
    const open = openReview(command, batch);
    const begun = EPISODE_ACTIONS.find((each) => open.anchorKey === resolvingKey(open.connectionId, each));
    if (begun) throw fail('review_closed', `This review is already being closed (${begun}).`);
    batch.brakes.endEpisode(open.connectionId, reviewId);
    return [open, batch.connectionOf(open.connectionId)] as const;
  });
  const action = z.enum(EPISODE_ACTIONS).parse(command.action);
  const resolution = { reviewId, connectionId: connection.id, action, actor };
  const total = await countCuts(tx, organizationId, reviewId);
  if (door.dryRun || total <= AT_ONCE) {
    const closed = await close(door, resolution);
    let page = await resolvePage(door, resolution, undefined);
    while (!page.done) page = await resolvePage(door, resolution, page.cursor);
    return closed;
  }
  await tx.manager.update(ReviewEntity, reviewId, { anchorKey: resolvingKey(connection.id, action) });
  const { id: jobId } = await startJob(door, connection, {
    cause: action,
    actor,
    total,
    input: { reviewId },
  });
  door.services.jobs.add(tx, FINISH_EPISODE, organizationId, { jobId }, { key: jobId, runAt: takeOverAt() });
  return { ...toReview(review), jobId };
}

/** One batch. The last closes the review. Returns true while there is more. */
export async function continueEpisode({ jobId }: { jobId: string }, door: Door): Promise<boolean> {
  const job = await runningJob(door, { id: jobId });
  if (!job) return false;
  const { connectionId, actor } = job;
  const action = z.enum(EPISODE_ACTIONS).parse(job.cause);
  const resolution = { ...inputSchema.parse(job.input), connectionId, action, actor };
  const page = await resolvePage(door, resolution, job.cursor ?? undefined);
  if (page.done) await close(door, resolution);
  noteProgress(door, job, page);
  return !page.done;
}
