import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { idSchema, timeSchema, toPage, type Page, type PageQuery } from '#libs/api';
import { fold } from '#libs/arbiter';
import { Database } from '#libs/database';
import { found } from '#libs/failures';

export const groupSchema = z
  .object({
    id: idSchema.describe('Also its SCIM id.'),
    organizationId: idSchema,
    connectionId: idSchema,
    name: z.string(),
    externalId: z
      .string()
      .nullable()
      .describe("The IdP's id, which an `id:` key of the role mapping matches."),
    createdAt: timeSchema,
    updatedAt: timeSchema,
  })
  .meta({ id: 'Group' });

type Group = z.infer<typeof groupSchema>;
type GroupRow = Omit<Group, 'createdAt' | 'updatedAt'> & { createdAt: Date; updatedAt: Date };

const SELECT = `
  select id, organization_id as "organizationId", connection_id as "connectionId", display_name as name,
    external_id as "externalId", created_at as "createdAt", updated_at as "updatedAt"
  from groups`;

const toGroup = (row: GroupRow): Group => ({
  ...row,
  createdAt: row.createdAt.toISOString(),
  updatedAt: row.updatedAt.toISOString(),
});

@Injectable()
export class Groups {
  constructor(private readonly database: Database) {}

  async get(id: string): Promise<Group> {
    return toGroup(found((await this.database.query<GroupRow>(`${SELECT} where id = $1`, [id]))[0], 'group'));
  }

  async list(
    query: PageQuery & { organizationId?: string; connectionId?: string; q?: string },
  ): Promise<Page<Group>> {
    const rows = await this.database.query<GroupRow>(
      `${SELECT}
       where ($1::uuid is null or connection_id in (select id from connections where organization_id = $1))
         and ($2::uuid is null or connection_id = $2) and strpos(display_name_key, $3) > 0 and ($4::uuid is null or id > $4)
       order by id limit $5`,
      [query.organizationId, query.connectionId, fold(query.q ?? ''), query.cursor, query.limit + 1],
    );
    return toPage(rows.map(toGroup), query.limit);
  }
}
