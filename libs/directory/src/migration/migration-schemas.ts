import { z } from 'zod';
import { idSchema } from '#libs/api';
import { connectionPatchSchema } from '#libs/connections';
import { exampleSchema, tallyOf } from '../reports/tally.js';
import { anchorInput } from '../users/user-schemas.js';

export const migrationSchema = connectionPatchSchema
  .pick({ preset: true, saml: true, oidc: true, attributes: true, policy: true })
  .extend({
    toConnectionId: idSchema
      .optional()
      .describe('Move the records to this connection of the same organization, under its anchor.'),
    mapping: z
      .array(z.strictObject({ from: anchorInput, to: anchorInput }))
      .optional()
      .describe('Goes over the values already seen.'),
    mappingCsv: z.string().optional().describe('The same as CSV, with the columns `from` and `to`.'),
    keepUnmapped: z
      .boolean()
      .default(false)
      .describe('Let accounts with no new value keep their present anchor.'),
    dryRun: z.boolean().default(false),
  })
  .meta({
    id: 'AnchorMigration',
    description: 'The connection PATCH that `anchor_in_use` refused, or `toConnectionId`.',
  });

export type MigrationInput = z.output<typeof migrationSchema>;

const people = tallyOf(exampleSchema);

export const migrationReportSchema = z
  .object({
    applied: z.boolean(),
    blocked: z
      .boolean()
      .describe('It cannot run until the collisions, reviews and unmapped accounts are dealt with.'),
    records: z.int(),
    migrated: tallyOf(exampleSchema.extend({ to: z.string().nullable() })).describe(
      'Records that have their new anchor, leavers included.',
    ),
    collisions: tallyOf(
      z.object({ kind: z.enum(['anchor', 'pin']), value: z.string(), userIds: z.array(idSchema) }),
    ),
    unmapped: people.describe('Undeleted records with no new value.'),
    sidesDisagree: people.describe('SCIM and sign-in have shown different values. Map these by hand.'),
    inReview: people.describe('Records that an `anchor_reused` review holds. Resolve it first.'),
    unmappedLeavers: people.describe(
      'Deleted records with no new value. Only their old anchor and email keep them out.',
    ),
    unusedMappings: tallyOf(z.string()).describe('`from` values that are no anchor here.'),
  })
  .meta({ id: 'MigrationReport' });

export type MigrationReport = z.infer<typeof migrationReportSchema>;
