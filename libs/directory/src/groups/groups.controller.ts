import { Controller } from '@nestjs/common';
import { z } from 'zod';
import {
  defineRoute,
  Endpoint,
  idSchema,
  pageOf,
  pageQuery,
  Parsed,
  type Input,
  type Output,
} from '#libs/api';
import { Accounts } from '../users/accounts.js';
import { userFilters, userSchema } from '../users/user-schemas.js';
import { Groups, groupSchema } from './groups.js';

const tag = 'Groups';
const one = { tag, method: 'GET', access: { owner: 'groups' } } as const;

const listGroups = defineRoute({
  id: 'listGroups',
  method: 'GET',
  path: '/groups',
  tag,
  summary: 'List the groups that SCIM has pushed',
  access: 'filtered',
  query: z.strictObject({
    ...pageQuery,
    organizationId: idSchema.optional(),
    connectionId: idSchema.optional(),
    q: z.string().max(1024).optional().describe('A part of the name.'),
  }),
  response: pageOf(groupSchema),
});

const getGroup = defineRoute({
  ...one,
  id: 'getGroup',
  path: '/groups/:id',
  summary: 'Read a group',
  response: groupSchema,
});

const listMembers = defineRoute({
  ...one,
  id: 'listGroupMembers',
  path: '/groups/:id/members',
  summary: "List a group's members",
  query: z.strictObject({ ...pageQuery, status: userFilters.status }),
  response: pageOf(userSchema),
});

@Controller()
export class GroupsController {
  constructor(
    private readonly groups: Groups,
    private readonly accounts: Accounts,
  ) {}

  @Endpoint(listGroups)
  list(@Parsed() { query }: Input<typeof listGroups>): Output<typeof listGroups> {
    return this.groups.list(query);
  }

  @Endpoint(getGroup)
  get(@Parsed() { params }: Input<typeof getGroup>): Output<typeof getGroup> {
    return this.groups.get(params.id);
  }

  @Endpoint(listMembers)
  async members(@Parsed() { params, query }: Input<typeof listMembers>): Output<typeof listMembers> {
    return this.accounts.list({ ...query, groupId: (await this.groups.get(params.id)).id });
  }
}
