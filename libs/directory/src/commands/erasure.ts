import { homeOf, type Evidence, type Person } from '#libs/arbiter';
import { eraseEventsOf } from '#libs/events';
import type { Batch } from '../door/batch.js';
import type { ByActor, Door } from '../door/door.js';
import { commitAsAdmin, survivorOf } from './admin.js';

const NO_EVIDENCE: Evidence = { scim: { anchor: null, pin: null, userName: '', fields: {}, roleClaims: [] } };

/** A review that holds someone else stays open, as only its resolution lifts that hold. */
const FORGET_OTHER = `
  update reviews set other_id = null, evidence = $3
  where organization_id = $1 and other_id = any($2) and person_id <> all($2)
    and type = 'anchor_reused' and resolution is null and evidence ? 'scim'
  returning id`;
const BLANK_REVIEWS = `
  update reviews set anchor = '', anchor_key = '', subject = id, evidence = '{}'
  where organization_id = $1 and (person_id = any($2) or other_id = any($2)
    or ((connection_id, anchor_key) in (select * from unnest($3::uuid[], $4::text[])) and (person_id is null or type <> 'anchor_reused')))
  returning id`;

/** The records that were merged into this one, directly or not, describe the same person. The survivor comes first. */
function withMerged(person: Person, batch: Batch): Person[] {
  batch.need({ mergedInto: [person.id] });
  const merged = batch.people.filter(({ mergedInto }) => mergedInto === person.id);
  return [person, ...merged.flatMap((pointer) => withMerged(pointer, batch))];
}

/** The records that `eraseAccount` would erase. */
export const recordsToErase = ({ userId }: { userId: string }, batch: Batch): Person[] =>
  withMerged(survivorOf(userId, batch), batch);

/** Returns the records as they were, so that the caller can remove what other libs' logs say about them. */
export async function eraseAccount(command: ByActor & { userId: string }, door: Door): Promise<Person[]> {
  const { tx, organizationId } = door;
  tx.allowSeconds(600);
  const people = await door.runOne((batch) => recordsToErase(command, batch));
  const ids = people.map(({ id }) => id);
  const names = people
    .flatMap(({ links }) => links)
    .flatMap(({ connectionId, anchors }) => anchors.map(({ key }) => ({ connectionId, key })));
  const rows = await Promise.all([
    tx.query<{ id: string }>(FORGET_OTHER, [organizationId, ids, JSON.stringify(NO_EVIDENCE)]),
    tx.query<{ id: string }>(BLANK_REVIEWS, [
      organizationId,
      ids,
      names.map(({ connectionId }) => connectionId),
      names.map(({ key }) => key),
    ]),
  ]);
  const reviews = rows.flat().map(({ id }) => id);

  await door.runOne((batch) => {
    batch.need({ ids, reviews, mergedInto: ids });
    const [survivor, ...merged] = recordsToErase(command, batch).map((person) =>
      batch.arbiter.erase(person, batch.context(homeOf(person).connectionId)),
    );
    batch.commit(
      merged.flatMap((decision) => decision.people),
      command.actor,
    );
    commitAsAdmin(survivor!, command, 'erase', batch);
    batch.reviews.recheck(batch.reviews.open, command.actor);
  });
  for (const id of ids) await eraseEventsOf(tx, id, reviews);
  return people;
}
