import { hasCause, settle, type Person } from '#libs/arbiter';
import { prepared } from '#libs/database';
import { BY_IDS, BY_KEYS, readRecords } from '../store/records.js';
import type { Work } from '../store/work.js';
import { closeReview, requestOf, type ReviewRow } from './review-rows.js';

const TOUCHING = prepared(`
  select * from reviews
  where resolution is null
    and (person_id = any($1) or other_id = any($1) or (connection_id = any($2) and anchor_key = any($3)))
  order by id`);

export const idsIn = ({ person_id, other_id }: ReviewRow): string[] =>
  [person_id, other_id].filter((id) => id !== null);

/** Closes the given reviews if their cause has gone away. */
export async function closeIfObsolete(work: Work, rows: ReviewRow[]): Promise<void> {
  for (const row of rows) {
    const [connection, ...records] = await Promise.all([
      work.enter(row.connection_id),
      readRecords(work.tx, BY_IDS, [row.organization_id, idsIn(row)]),
      readRecords(work.tx, BY_KEYS, [row.connection_id, [`anchor:${row.anchor_key}`]]),
    ]);
    const people = records
      .flat()
      .map(({ person }) =>
        person.connectionId === connection.id ? settle(person, connection, work.now) : person,
      );
    const context = await work.reviewContext(connection, [
      ...new Map(people.map((person) => [person.id, person])).values(),
    ]);
    if (!hasCause(requestOf(row), context)) await closeReview(work, row.id, 'obsolete');
  }
}

/** Looks at the open reviews about these people, just saved, and about their anchors. */
export async function closeObsoleteReviews(work: Work, people: Person[]): Promise<void> {
  const rows = await work.tx.query<ReviewRow>(TOUCHING, [
    people.map(({ id }) => id),
    [...new Set(people.map(({ connectionId }) => connectionId))],
    people.flatMap(({ anchors }) => anchors.map(({ key }) => key)),
  ]);
  await closeIfObsolete(work, rows);
}
