import { z } from 'zod';
import { idSchema, timeSchema } from '#libs/api';
import { fold } from '#libs/arbiter';
import { defineEntity, type Queryable } from '#libs/database';
import { found } from '#libs/failures';
import { echoed, nameSchema } from '../settings/patch-schema.js';

export const DEFAULT_ROLES = ['owner', 'admin', 'developer', 'member', 'viewer'];

export interface Organization {
  id: string;
  name: string;
  externalId: string | null;
  roles: string[];
  defaultRole: string;
  createdAt: Date;
}

export const OrganizationEntity = defineEntity<Organization>({
  name: 'organizations',
  columns: {
    id: { type: 'uuid', primary: true },
    name: { type: 'text' },
    externalId: { type: 'text', name: 'external_id', nullable: true },
    roles: { type: 'text', array: true },
    defaultRole: { type: 'text', name: 'default_role' },
    createdAt: { type: 'timestamptz', name: 'created_at' },
  },
});

export const findOrganization = async (db: Queryable, id: string): Promise<Organization> =>
  found(await db.manager.findOneBy(OrganizationEntity, { id }), 'organization');

const role = z.string().trim().min(1).max(100);

export const newOrganizationSchema = z
  .strictObject({
    name: nameSchema,
    externalId: z
      .string()
      .trim()
      .min(1)
      .max(255)
      .nullish()
      .describe("The application's own id for the organization."),
    roles: z
      .array(role)
      .min(1)
      .max(100)
      .refine((roles) => new Set(roles.map(fold)).size === roles.length, 'A role is listed twice')
      .nullish()
      .describe('Highest first.'),
    defaultRole: role.nullish().describe('Unset: `member` if there is such a role, else the lowest.'),
  })
  .meta({ id: 'NewOrganization' });

export const organizationPatchSchema = newOrganizationSchema
  .partial()
  .extend(echoed('id', 'createdAt'))
  .meta({ id: 'OrganizationPatch' });

export const organizationSchema = z
  .object({
    id: idSchema,
    name: z.string(),
    externalId: z.string().nullable(),
    roles: z.array(z.string()).describe('Highest first.'),
    defaultRole: z.string(),
    createdAt: timeSchema,
  })
  .meta({ id: 'Organization' });

export type OrganizationPatch = z.output<typeof organizationPatchSchema>;
export type OrganizationView = z.output<typeof organizationSchema>;

export const organizationView = (organization: Organization): OrganizationView => ({
  ...organization,
  createdAt: organization.createdAt.toISOString(),
});
