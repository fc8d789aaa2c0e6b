import { z } from 'zod';
import { idSchema } from '#libs/api';
import { PROFILE_FIELDS, type ProfileField } from '#libs/arbiter';
import { mappingStepSchema } from '#libs/connections';

const text = z.string().nullable();

const checkSchema = z
  .object({
    name: z.string(),
    ok: z.boolean(),
    expected: z.string(),
    received: z.string(),
    code: text.describe('The refusal code, when the check failed.'),
    fix: text,
  })
  .meta({ id: 'SignInCheck' });

const subject = {
  nameId: text.describe('The NameID; for OIDC, the `sub` claim.'),
  nameIdFormat: text,
  attributes: z.record(z.string(), z.array(z.string())),
};

const fields = Object.fromEntries(PROFILE_FIELDS.map((name) => [name, z.string().optional()]));

const profileSchema = z
  .object({
    ...(fields as Record<ProfileField, z.ZodOptional<z.ZodString>>),
    custom: z.record(z.string(), z.string()),
    groups: z.array(z.string()),
    groupsOverage: z.boolean().describe('The IdP left the groups out because there are too many.'),
    roleClaims: z.array(z.string()),
  })
  .meta({ id: 'SignInProfile' });

/** What arrived from an IdP, and what Kedge read from it. */
export const findingsSchema = z.object({
  checks: z.array(checkSchema),
  ...subject,
  unverified: z
    .object(subject)
    .nullable()
    .describe('What a response that failed a check claims. Anyone could have written it.'),
  anchor: text,
  pin: text,
  profile: profileSchema.nullable().describe('The attributes after mapping. Null when a check failed.'),
  mapping: z.array(mappingStepSchema),
});

export const decisionSchema = z.object({
  outcome: z.enum(['accepted', 'refused']),
  code: text.describe('The refusal code.'),
  detail: text.describe('Why it was refused.'),
  fix: text.describe('What to do about it.'),
  missingFields: z.array(z.string()).optional(),
  effect: z.enum(['created', 'admitted', 'updated']).nullable().describe('What it does to the account.'),
  userId: idSchema.nullable(),
  role: text,
});

export const dryRunSchema = z
  .object({
    valid: z.boolean().describe('Every check passed. The decision may still be a refusal.'),
    ...findingsSchema.shape,
    decision: decisionSchema.meta({ id: 'SignInDecision' }),
    scimMatch: z.boolean().describe('SCIM has a user with the same anchor.'),
  })
  .meta({ id: 'SignInDryRun' });

export type Check = z.output<typeof checkSchema>;
export type Profile = z.output<typeof profileSchema>;
export type Findings = z.output<typeof findingsSchema>;
export type Decision = z.output<typeof decisionSchema>;
export type DryRun = z.output<typeof dryRunSchema>;
