import { brakeModeOf, type CutSource } from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import type { Batch } from '../door/batch.js';
import type { ByActor } from '../door/door.js';

/**
 * Comes before the cuts of a pull or a roster. If so many would pass the threshold, all of them wait. With a count of
 * 0 it changes nothing, and tells whether an episode still lasts.
 */
export function expectCuts(
  {
    connection: { id },
    kind,
    count,
    actor,
  }: ByActor & { connection: Connection; kind: CutSource; count: number },
  batch: Batch,
): { waiting: boolean } {
  const connection = batch.connectionOf(id);
  if (brakeModeOf(connection.policy, kind) !== 'hold') return { waiting: false };
  if (!count) return { waiting: batch.brakes.inEpisode(connection) };
  return { waiting: batch.brakes.take(connection, count, actor).reviewId !== null };
}
