import type { Actor } from '#libs/api';
import { REVIEW_ACTIONS, subjectOf, type Evidence, type ReviewRequest, type ReviewType } from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import { newId } from '#libs/database';
import { emit } from '#libs/events';
import type { Work } from '../store/work.js';
import type { Review } from './review-schemas.js';

export interface ReviewRow {
  id: string;
  organization_id: string;
  connection_id: string;
  type: ReviewType;
  anchor_key: string;
  anchor: string;
  person_id: string | null;
  other_id: string | null;
  evidence: Evidence;
  attempts: number;
  resolution: Review['resolution'];
  resolved_by: Actor | null;
  created_at: Date;
  resolved_at: Date | null;
}

const SUMMARIES: Record<ReviewType, (anchor: string, email: string | undefined, writer: string) => string> = {
  access_request: (anchor) => `${anchor} signed in at the IdP and asks for an account.`,
  email_change: (anchor, email) => `The IdP gives ${anchor} the new email ${email}.`,
  link: (anchor, email, writer) =>
    `${writer} sent the unknown anchor ${anchor} with ${email}, the email of an existing record.`,
  anchor_reused: (anchor, _email, writer) =>
    `${writer} used the name ${anchor} for someone who may not be the person in its record.`,
  merge: (anchor) => `SCIM gave a user the anchor ${anchor}, which another record has.`,
};

export function toReview(row: ReviewRow): Review {
  const { evidence, resolution } = row;
  const email = evidence.email ?? (evidence.signIn ?? evidence.scim)?.fields.email;
  return {
    id: row.id,
    organizationId: row.organization_id,
    connectionId: row.connection_id,
    type: row.type,
    status: resolution ? 'resolved' : 'open',
    actions: resolution ? [] : [...REVIEW_ACTIONS[row.type]],
    summary: row.anchor
      ? SUMMARIES[row.type](row.anchor, email, evidence.scim ? 'SCIM' : 'A sign-in')
      : "This person's data was erased.",
    anchor: row.anchor,
    email: email ?? null,
    userId: row.person_id,
    otherUserId: row.other_id,
    attempts: row.attempts,
    resolution,
    resolvedBy: row.resolved_by,
    createdAt: row.created_at.toISOString(),
    resolvedAt: row.resolved_at?.toISOString() ?? null,
  };
}

export const requestOf = (row: ReviewRow): ReviewRequest => ({
  type: row.type,
  anchor: { key: row.anchor_key, value: row.anchor },
  personId: row.person_id,
  otherId: row.other_id,
  evidence: row.evidence,
});

function report({ tx, actor }: Work, type: 'review.opened' | 'review.resolved', row: ReviewRow): Review {
  const review = toReview(row);
  const { organizationId, connectionId, userId } = review;
  emit(tx, [{ type, actor, organizationId, connectionId, userId, data: { review } }]);
  return review;
}

/** A repeat only adds the side that had not spoken: what an admin is looking at must not change under them. */
export async function openReview(work: Work, connection: Connection, request: ReviewRequest): Promise<void> {
  const { type, anchor, personId, otherId, evidence } = request;
  const [row] = await work.tx.query<ReviewRow>(
    `insert into reviews (id, organization_id, connection_id, type, subject, anchor_key, anchor, person_id, other_id, evidence, created_at)
     values ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)
     on conflict (connection_id, type, subject) where resolution is null
     do update set attempts = reviews.attempts + 1, evidence = excluded.evidence || reviews.evidence
     returning *`,
    [
      newId(),
      connection.organizationId,
      connection.id,
      type,
      subjectOf(request),
      anchor.key,
      anchor.value,
      personId,
      otherId,
      JSON.stringify(evidence),
      work.now,
    ],
  );
  if (row?.attempts === 1) report(work, 'review.opened', row);
}

/** Returns nothing if someone else has closed it. */
export async function closeReview(
  work: Work,
  id: string,
  resolution: NonNullable<Review['resolution']>,
): Promise<Review | undefined> {
  const [row] = await work.tx.query<ReviewRow>(
    'update reviews set resolution = $2, resolved_by = $3, resolved_at = $4 where id = $1 and resolution is null returning *',
    [id, resolution, JSON.stringify(work.actor), work.now],
  );
  return row && report(work, 'review.resolved', row);
}
