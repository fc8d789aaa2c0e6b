import { z } from 'zod';
import type { Actor } from '#libs/api';
import { isClaimed, type Person } from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import { defineJob } from '#libs/jobs';
import { scimView } from '#libs/scim-schema';
import type { Batch } from '../door/batch.js';
import type { Change } from '../door/change.js';
import type { ByActor, Door } from '../door/door.js';
import type { Recomputation } from '../entities.js';
import { AT_ONCE, BATCH_SIZE, linksAfter, storedLink } from '../store/records.js';
import { countLinks, noteProgress, runningJob, startJob } from './progress.js';

export const RECOMPUTE = defineJob('recompute-accounts', z.void());
export const RECOMPUTING: Recomputation['cause'][] = ['policy', 'group'];

/** Reads SCIM's fields from its documents again, as a connection's attribute mapping may have changed. */
export function restated(person: Person, batch: Batch): Person {
  const links = person.links.map((link) => {
    const { document } = storedLink(batch.record(person.id), link.id);
    if (!link.scim || !isClaimed(link) || !document) return link;
    return {
      ...link,
      scim: { ...link.scim, fields: scimView.read(document, batch.connectionOf(link.connectionId)).fields },
    };
  });
  return { ...person, links };
}

/** Saves accounts under the present rules and time, which emits their events and ends their sessions. */
export function recompute({ userIds, actor }: ByActor & { userIds: string[] }, batch: Batch): Change[] {
  batch.need({ ids: userIds });
  const people = [...new Set(userIds)].flatMap((id) => batch.person(id) ?? []);
  const before = people.map(({ id }) => batch.record(id));
  batch.commit(
    people.map((person) => restated(person, batch)),
    actor,
  );
  return before.map((record) => ({ before: record, after: batch.record(record.person.id) }));
}

/** Reads and writes never wait for a recomputation: they settle the records that they touch. */
export async function queueRecomputation(
  door: Door,
  connection: Connection,
  cause: 'policy' | 'group',
  actor: Actor,
): Promise<Recomputation> {
  const job = await startJob(door, connection, { cause, actor, total: await countLinks(door, connection) });
  door.services.jobs.add(door.tx, RECOMPUTE, door.organizationId, undefined, { key: '' });
  return job;
}

/** Access requests need no record, so saving the records does not reach them. Returns true when none is left to close. */
async function closeAccessRequests(door: Door, { connectionId, actor }: Recomputation): Promise<boolean> {
  const rows = await door.tx.query<{ id: string }>(
    "select id from reviews where connection_id = $1 and type = 'access_request' and resolution is null limit $2",
    [connectionId, BATCH_SIZE],
  );
  if (!rows.length) return true;
  return door.runOne((batch) => {
    batch.need({ reviews: rows.map(({ id }) => id) });
    batch.reviews.recheck(batch.reviews.open, actor);
    return batch.reviews.changed.size < BATCH_SIZE;
  });
}

/** One batch. Returns where it ended, and whether that was the last. */
async function advance(
  door: Door,
  job: Recomputation,
  size = BATCH_SIZE,
): Promise<{ done: boolean; cursor: string | null }> {
  const links = await linksAfter(
    door.tx,
    { organizationId: door.organizationId, id: job.connectionId },
    job.cursor ?? '',
  );
  const page = links.slice(0, size);
  const changes = await door.runOne((batch) =>
    recompute({ userIds: page.map(({ personId }) => personId), actor: job.actor }, batch),
  );
  const done = page.length < size && (await closeAccessRequests(door, job));
  const changed = changes.filter(({ before, after }) => before !== after).length;
  noteProgress(door, job, { cursor: page.at(-1)?.scimId, processed: page.length, changed, done });
  return { done, cursor: page.at(-1)?.scimId ?? job.cursor };
}

/** The first batches, so that a small connection has changed when the reply leaves. Returns true if they were all. */
export async function beginRecomputation(door: Door, job: Recomputation): Promise<boolean> {
  for (let taken = 0, cursor = job.cursor; taken < AT_ONCE; taken += BATCH_SIZE) {
    const batch = await advance(door, { ...job, cursor }, Math.min(BATCH_SIZE, AT_ONCE - taken));
    if (batch.done) return true;
    ({ cursor } = batch);
  }
  return false;
}

/** Goes on with the organization's recomputation that has waited longest. Returns nothing if there is none. */
export async function continueRecomputation(
  _command: object,
  door: Door,
): Promise<(Recomputation & { done: boolean }) | undefined> {
  const job = await runningJob(door, { causes: RECOMPUTING });
  return job ? { ...job, ...(await advance(door, job)) } : undefined;
}
