import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { actorSchema, idSchema, timeSchema, toPage, type Page, type PageQuery } from '#libs/api';
import { CUT_CAUSES, STATUSES } from '#libs/arbiter';
import { Database, type Queryable } from '#libs/database';
import type { Cut } from '../entities.js';
import { Accounts } from './accounts.js';

export const cutSchema = z
  .object({
    id: idSchema.describe("The link's."),
    userId: idSchema,
    email: z.string().nullable(),
    displayName: z.string().nullable(),
    cause: z.enum(CUT_CAUSES),
    actor: actorSchema,
    at: timeSchema,
    status: z.enum(STATUSES).describe("The account's, now."),
    cutAt: timeSchema.nullable().describe('Set while the cut waits.'),
  })
  .meta({ id: 'Cut' });

export type CutRow = Pick<Cut, 'cause' | 'actor' | 'at'> & { id: string; userId: string };

export const cutsOf = (
  db: Queryable,
  organizationId: string,
  reviewId: string,
  { cursor, limit, among }: PageQuery & { among?: string[] },
): Promise<CutRow[]> =>
  db.query(
    `select link_id as id, (select person_id from links where id = link_id) as "userId", cause, actor, at from cuts
     where organization_id = $1 and review_id = $2 and ($3::uuid is null or link_id > $3)
       and ($5::uuid[] is null or link_id = any($5)) order by link_id limit $4`,
    [organizationId, reviewId, cursor, limit, among],
  );

export async function countCuts(db: Queryable, organizationId: string, reviewId: string): Promise<number> {
  const sql = 'select count(*)::int as total from cuts where organization_id = $1 and review_id = $2';
  return (await db.query<{ total: number }>(sql, [organizationId, reviewId]))[0]!.total;
}

/** Who was cut in the episode of a `mass_deprovisioning` review. */
@Injectable()
export class Cuts {
  constructor(
    private readonly database: Database,
    private readonly accounts: Accounts,
  ) {}

  async list(
    organizationId: string,
    reviewId: string,
    { cursor, limit }: PageQuery,
  ): Promise<Page<z.infer<typeof cutSchema>>> {
    const { data, nextCursor } = toPage(
      await cutsOf(this.database, organizationId, reviewId, { cursor, limit: limit + 1 }),
      limit,
    );
    const accounts = new Map(
      (
        await this.accounts.byIds(
          organizationId,
          data.map(({ userId }) => userId),
        )
      ).map((account) => [account.id, account]),
    );
    const cuts = data.flatMap((cut) => {
      const account = accounts.get(cut.userId);
      if (!account) return [];
      const { email, displayName, status, cutAt } = account;
      return { ...cut, at: cut.at.toISOString(), email, displayName, status, cutAt };
    });
    return { data: cuts, nextCursor };
  }
}
