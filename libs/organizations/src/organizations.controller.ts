import { Controller } from '@nestjs/common';
import { z } from 'zod';
import { Endpoint, OWN_ORGANIZATION, pageOf, pageQuery, routesOf, type Input, type Output } from '#libs/api';
import {
  newOrganizationSchema,
  organizationPatchSchema,
  Organizations,
  organizationSchema,
} from '#libs/connections';
import { DirectoryConsequences } from './directory-consequences.js';
import { OrganizationErasure } from './organization-erasure.js';
import { OrganizationRemoval } from './organization-removal.js';

const route = routesOf('Organizations', 'operator', 'full');

const create = route('POST /organizations', 'createOrganization', 'Create an organization', {
  body: newOrganizationSchema,
  response: organizationSchema,
  status: 201,
});

const list = route('GET /organizations', 'listOrganizations', 'List organizations', {
  several: 'ascending',
  access: 'filtered',
  portal: false,
  scope: 'any',
  query: z.strictObject({
    ...pageQuery,
    q: z
      .string()
      .trim()
      .max(255)
      .optional()
      .describe('Part of the name, the externalId or a domain, ignoring case.'),
    externalId: z.string().max(255).optional(),
  }),
  response: pageOf(organizationSchema),
});

const get = route('GET /organizations/:id', 'getOrganization', 'Read an organization', {
  scope: 'any',
  access: OWN_ORGANIZATION,
  response: organizationSchema,
});

const update = route('PATCH /organizations/:id', 'updateOrganization', 'Change an organization', {
  access: OWN_ORGANIZATION,
  portal: false,
  body: organizationPatchSchema,
  response: organizationSchema,
});

const setContacts = route(
  'PUT /organizations/:id/contacts',
  'setContacts',
  'Say to whom warnings and reviews are mailed',
  {
    scope: ['sso', 'directory', 'ownership'],
    access: OWN_ORGANIZATION,
    body: newOrganizationSchema.pick({ contacts: true }).required(),
    response: organizationSchema,
  },
);

const remove = route(
  'DELETE /organizations/:id',
  'deleteOrganization',
  'Delete an organization, with its domains, connections and accounts',
  { access: OWN_ORGANIZATION, portal: false },
);

const erase = route(
  'POST /organizations/:id/erase',
  'eraseOrganization',
  'Delete an organization, if that has not been done, and erase its people from the events and logs',
  { access: OWN_ORGANIZATION, portal: false },
);

@Controller()
export class OrganizationsController {
  constructor(
    private readonly organizations: Organizations,
    private readonly consequences: DirectoryConsequences,
    private readonly erasure: OrganizationErasure,
    private readonly removal: OrganizationRemoval,
  ) {}

  @Endpoint(create)
  create({ body, caller }: Input<typeof create>): Output<typeof create> {
    return this.organizations.create(body, caller.actor);
  }

  @Endpoint(list)
  list({ query, caller }: Input<typeof list>): Output<typeof list> {
    return this.organizations.list({ ...query, id: caller.organizationId ?? undefined });
  }

  @Endpoint(get)
  get({ params }: Input<typeof get>): Output<typeof get> {
    return this.organizations.get(params.id);
  }

  @Endpoint(update)
  update({ params, body, caller }: Input<typeof update>): Output<typeof update> {
    return this.organizations.update(params.id, body, caller.actor, this.consequences);
  }

  @Endpoint(setContacts)
  setContacts({ params, body, caller }: Input<typeof setContacts>): Output<typeof setContacts> {
    return this.organizations.update(params.id, body, caller.actor, this.consequences);
  }

  @Endpoint(erase)
  erase({ params, caller }: Input<typeof erase>): Output<typeof erase> {
    return this.erasure.erase(params.id, caller.actor);
  }

  @Endpoint(remove)
  remove({ params, caller }: Input<typeof remove>): Output<typeof remove> {
    return this.removal.remove(params.id, caller.actor);
  }
}
