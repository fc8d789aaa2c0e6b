import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { idSchema, timeSchema, toPage, type Page, type PageQuery } from '#libs/api';
import { Database } from '#libs/database';
import { found } from '#libs/failures';
import type { JobRow } from '../policy/recomputations.js';

export const jobSchema = z
  .object({
    id: idSchema,
    connectionId: idSchema,
    cause: z
      .enum(['policy', 'group'])
      .describe('A change of rules, or the renaming or deletion of a large group.'),
    status: z.enum(['running', 'done', 'superseded']),
    total: z.int(),
    processed: z.int(),
    changed: z.int(),
    createdAt: timeSchema,
    updatedAt: timeSchema,
  })
  .meta({ id: 'Job' });

type Job = z.infer<typeof jobSchema>;

const toJob = (row: JobRow): Job => ({
  ...row,
  connectionId: row.connection_id,
  createdAt: row.created_at.toISOString(),
  updatedAt: row.updated_at.toISOString(),
});

/** The progress of recomputations. */
@Injectable()
export class Jobs {
  constructor(private readonly database: Database) {}

  async get(id: string): Promise<Job> {
    return toJob(
      found((await this.database.query<JobRow>('select * from jobs where id = $1', [id]))[0], 'job'),
    );
  }

  async list(connectionId: string, { cursor, limit }: PageQuery): Promise<Page<Job>> {
    const rows = await this.database.query<JobRow>(
      'select * from jobs where connection_id = $1 and ($2::uuid is null or id < $2) order by id desc limit $3',
      [connectionId, cursor, limit + 1],
    );
    return toPage(rows.map(toJob), limit);
  }
}
