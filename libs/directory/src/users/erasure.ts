import type { Evidence, Person } from '#libs/arbiter';
import { eraseEventsOf } from '#libs/events';
import { closeReview } from '../reviews/review-rows.js';
import type { Unit } from '../store/unit.js';

const NO_EVIDENCE: Evidence = { scim: { anchor: null, pin: null, userName: '', fields: {}, roleClaims: [] } };

/** The records that were merged into this one, directly or not. They describe the same person. */
export async function lockMergedInto(unit: Unit, organizationId: string, id: string): Promise<Person[]> {
  const rows = await unit.tx.query<{ id: string }>(
    `with recursive merged as (
       select id from people where merged_into = $1
       union select p.id from people p join merged on p.merged_into = merged.id
     ) select id from merged`,
    [id],
  );
  return unit.byIds(
    organizationId,
    rows.map((row) => row.id),
  );
}

/** Removes what reviews, logs and events say about people. `people` are the records as they were before erasure. */
export async function eraseTraces(unit: Unit, people: Person[]): Promise<void> {
  for (const { id, connectionId, anchors } of people) {
    // A review that holds someone else stays open, as only its resolution lifts that hold.
    const kept = await unit.tx.query<{ id: string }>(
      `update reviews set other_id = null, evidence = $2
       where other_id = $1 and type = 'anchor_reused' and resolution is null and evidence ? 'scim' and person_id <> all($3)
       returning id`,
      [id, JSON.stringify(NO_EVIDENCE), people.map((person) => person.id)],
    );
    const reviews = await unit.tx.query<{ id: string }>(
      `update reviews set anchor = '', anchor_key = '', subject = id, evidence = '{}'
       where person_id = $1 or other_id = $1 or (connection_id = $2 and anchor_key = any($3) and (person_id is null or type <> 'anchor_reused'))
       returning id`,
      [id, connectionId, anchors.map(({ key }) => key)],
    );
    for (const review of reviews) await closeReview(unit, review.id, 'obsolete');
    const names = anchors.map(({ value }) => value).filter(Boolean);
    for (const listener of unit.units.ports.erased)
      await listener(unit.tx, { id, connectionId, anchors: names });
    await eraseEventsOf(
      unit.tx,
      id,
      [...kept, ...reviews].map((review) => review.id),
    );
  }
}
