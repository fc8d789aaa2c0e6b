import type { Actor } from '#libs/api';
import { linksOn, type CutCause, type CutSource } from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import type { Batch, CommitOptions } from '../door/batch.js';

export const EPISODE_ACTIONS = ['undo', 'confirm'] as const;
export type EpisodeAction = (typeof EPISODE_ACTIONS)[number];

/** While a large episode is being resolved, its review stays open under this key, by which any batch can load it. */
export const resolvingKey = (connectionId: string, action: EpisodeAction): string =>
  `${action}:${connectionId}`;

export const undoKey = ({ id }: Connection): string => `anchor:${resolvingKey(id, 'undo')}`;

/** For a commit whose cuts meet the brake. */
export const bySource = ({ id }: Connection, kind: CutSource): CommitOptions => ({
  source: { connectionId: id, kind },
});

/** A cut of this time is in no window of the brake, so it is not counted, and no episode takes it in. */
const LONG_AGO = new Date(0);

function isUndoing(connection: Connection, batch: Batch): boolean {
  batch.need({ keys: [undoKey(connection)] });
  return batch.reviews.open.some(
    ({ type, anchorKey }) =>
      type === 'mass_deprovisioning' && anchorKey === resolvingKey(connection.id, 'undo'),
  );
}

/**
 * Follows the commit of a source's word that these people have left, and takes them out of an undo that is under way.
 * The brake has done so for a cut that it counted. It sees none when it is off, or when the account was out already.
 */
export function keepCut(
  { connection, actor }: { connection: Connection; actor: Actor },
  people: { id: string }[],
  cause: CutCause,
  batch: Batch,
): void {
  const { brakes, changes, loaded } = batch;
  const links = people
    .filter(({ id }) => !changes.has(id) || changes.get(id)?.before)
    .flatMap(({ id }) => linksOn(batch.record(id).person, connection.id))
    .map(({ link }) => link)
    .filter(({ holds, deletedAt, grace }) => (holds.length || deletedAt) && !grace)
    .filter(({ id }) => !brakes.cuts.has(id) && !loaded.counted.some(({ linkId }) => linkId === id));
  if (!links.length || !isUndoing(connection, batch)) return;
  const { id: connectionId, organizationId } = connection;
  for (const { id: linkId } of links)
    brakes.cuts.set(linkId, {
      linkId,
      organizationId,
      connectionId,
      reviewId: null,
      at: LONG_AGO,
      cause,
      actor,
    });
}
