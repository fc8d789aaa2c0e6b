import { Injectable } from '@nestjs/common';
import { toPage, type Actor, type Caller, type Page, type PageQuery } from '#libs/api';
import {
  anchorOf,
  hasCause,
  lookupKeys,
  resolveReview,
  REVIEW_ACTIONS,
  type ReviewAction,
} from '#libs/arbiter';
import { Database, type Queryable, type Transaction } from '#libs/database';
import { Failure, found } from '#libs/failures';
import { fail, failureOf } from '../failures.js';
import { Units } from '../store/unit.js';
import { idsIn } from './obsolete-reviews.js';
import { closeReview, requestOf, toReview, type ReviewRow } from './review-rows.js';
import type { Review } from './review-schemas.js';

interface ReviewQuery extends PageQuery {
  organizationId?: string;
  connectionId?: string;
  userId?: string;
  status?: Review['status'];
  type?: Review['type'];
}

type BulkResult = { id: string; review: Review | null; error: { code: string; detail: string } | null };

async function readRow(
  db: Queryable,
  id: string,
  organizationId: string | null = null,
  locking = '',
): Promise<ReviewRow> {
  const sql = `select * from reviews where id = $1 and ($2::uuid is null or organization_id = $2) ${locking}`;
  return found((await db.query<ReviewRow>(sql, [id, organizationId]))[0], 'review');
}

@Injectable()
export class Reviews {
  constructor(
    private readonly database: Database,
    private readonly units: Units,
  ) {}

  async get(id: string): Promise<Review> {
    return toReview(await readRow(this.database, id));
  }

  async list({
    organizationId,
    connectionId,
    userId,
    status,
    type,
    cursor,
    limit,
  }: ReviewQuery): Promise<Page<Review>> {
    const rows = await this.database.query<ReviewRow>(
      `select * from reviews
       where ($1::uuid is null or organization_id = $1) and ($2::uuid is null or connection_id = $2)
         and ($3::uuid is null or person_id = $3 or other_id = $3) and ($4::text is null or type = $4)
         and ($5::text is null or ($5 = 'open' and resolution is null) or ($5 = 'resolved' and resolution is not null))
         and ($6::uuid is null or id > $6)
       order by id limit $7`,
      [organizationId, connectionId, userId, type, status, cursor, limit + 1],
    );
    return toPage(rows.map(toReview), limit);
  }

  async resolve(id: string, action: ReviewAction, { actor, organizationId }: Caller): Promise<Review> {
    const review = await this.database.transaction(async (tx) =>
      this.carryOut(tx, await readRow(tx, id, organizationId), action, actor),
    );
    if (review.resolution === 'obsolete')
      throw fail('review_closed', 'The cause of this review has gone away, so it was closed.');
    return review;
  }

  /** Each review is a transaction of its own, so one that cannot be resolved holds up no other. */
  async resolveMany(ids: string[], action: ReviewAction, caller: Caller): Promise<BulkResult[]> {
    const results: BulkResult[] = [];
    for (const id of new Set(ids)) {
      try {
        results.push({ id, review: await this.resolve(id, action, caller), error: null });
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        results.push({ id, review: null, error: { code: error.code, detail: error.message } });
      }
    }
    return results;
  }

  private async carryOut(
    tx: Transaction,
    seen: ReviewRow,
    action: ReviewAction,
    actor: Actor,
  ): Promise<Review> {
    const offered: readonly string[] = REVIEW_ACTIONS[seen.type];
    if (!offered.includes(action))
      throw fail('invalid_action', `A review of type ${seen.type} offers: ${offered.join(', ')}.`);

    const unit = this.units.begin(tx, actor);
    const read = await unit.enter(seen.connection_id);
    const { signIn, scim, email } = seen.evidence;
    const keys = [seen.anchor, scim?.anchor].flatMap((value) =>
      lookupKeys(anchorOf(value, unit.context(read)), { signIn: signIn?.pin, scim: scim?.pin }),
    );
    const { connection, known } = await unit.find(read, { keys, emails: [email ?? signIn?.fields.email] });
    const people = await unit.byIds(seen.organization_id, [...idsIn(seen), ...known.map(({ id }) => id)]);

    const row = await readRow(tx, seen.id, null, 'for update');
    if (row.resolution) throw fail('review_closed', `This review was already closed (${row.resolution}).`);
    const [request, context] = [requestOf(row), await unit.reviewContext(connection, people)];
    if (!hasCause(request, context)) return found(await closeReview(unit, row.id, 'obsolete'), 'review');

    const others = await tx.query<ReviewRow>(
      'select * from reviews where person_id = $1 and id <> $2 and resolution is null',
      [row.person_id, row.id],
    );
    const resolution = resolveReview(request, action, { ...context, otherReviews: others.map(requestOf) });
    if (resolution.refusal) throw failureOf(resolution.refusal);
    const review = found(await closeReview(unit, row.id, action), 'review');
    await unit.save(resolution.people);
    return review;
  }
}
