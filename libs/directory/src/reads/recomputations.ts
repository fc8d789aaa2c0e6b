import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { z } from 'zod';
import { idSchema, timeSchema, toPage, type Page, type PageQuery } from '#libs/api';
import { Database } from '#libs/database';
import { found } from '#libs/failures';
import { RecomputationEntity, type Recomputation } from '../entities.js';
import { whereSet, type Scope } from './scope.js';

export const jobSchema = z
  .object({
    id: idSchema,
    connectionId: idSchema,
    cause: z
      .enum(['policy', 'group', 'migration', 'removal', 'undo', 'confirm'])
      .describe(
        "A change of rules, a change to a large group, an anchor migration, the connection's deletion, or the resolution of a brake's episode.",
      ),
    status: z.enum(['running', 'done', 'superseded']),
    total: z.int(),
    processed: z.int(),
    changed: z.int(),
    createdAt: timeSchema,
    updatedAt: timeSchema,
  })
  .meta({ id: 'Job' });

type Job = z.infer<typeof jobSchema>;

const toJob = (job: Recomputation): Job => ({
  ...job,
  createdAt: job.createdAt.toISOString(),
  updatedAt: job.updatedAt.toISOString(),
});

/** The progress of recomputations. */
@Injectable()
export class Recomputations {
  constructor(private readonly database: Database) {}

  async get(organizationId: Scope, id: string): Promise<Job> {
    return toJob(
      found(
        await this.database.manager.findOneBy(RecomputationEntity, whereSet({ organizationId, id })),
        'job',
      ),
    );
  }

  async list(organizationId: Scope, connectionId: string, { cursor, limit }: PageQuery): Promise<Page<Job>> {
    const where = { ...whereSet({ organizationId, connectionId }), ...(cursor && { id: LessThan(cursor) }) };
    const jobs = await this.database.manager.find(RecomputationEntity, {
      where,
      order: { id: 'DESC' },
      take: limit + 1,
    });
    return toPage(jobs.map(toJob), limit);
  }
}
