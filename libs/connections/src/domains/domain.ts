import { domainToUnicode } from 'node:url';
import { z } from 'zod';
import { idSchema, timeSchema, type Actor } from '#libs/api';
import { defineEntity, type Transaction } from '#libs/database';
import { changesBetween, emit, type EventType } from '#libs/events';
import { echoed } from '../settings/patch-schema.js';
import { domainNameSchema } from './domain-name.js';

export interface Domain {
  id: string;
  organizationId: string;
  connectionId: string | null;
  domain: string;
  verified: boolean;
  /** Public by design: it goes into DNS. */
  verificationToken: string;
  enforceSso: boolean;
  ssoExemptions: string[];
  createdAt: Date;
}

export const DomainEntity = defineEntity<Domain>({
  name: 'domains',
  columns: {
    id: { type: 'uuid', primary: true },
    organizationId: { type: 'uuid', name: 'organization_id' },
    connectionId: { type: 'uuid', name: 'connection_id', nullable: true },
    domain: { type: 'text' },
    verified: { type: 'boolean' },
    verificationToken: { type: 'text', name: 'verification_token' },
    enforceSso: { type: 'boolean', name: 'enforce_sso' },
    ssoExemptions: { type: 'text', name: 'sso_exemptions', array: true },
    createdAt: { type: 'timestamptz', name: 'created_at' },
  },
});

const settings = {
  verified: z.boolean().nullish().describe('Only the operator may set this. Others publish the TXT record.'),
  enforceSso: z.boolean().nullish().describe('Has SSO discovery tell applications to refuse other ways in.'),
  ssoExemptions: z
    .array(z.string().max(320))
    .max(100)
    .nullish()
    .describe('Break-glass addresses in this domain, for which SSO is not enforced.'),
  connectionId: idSchema.nullish().describe("Where sign-ins go. Unset: the organization's only connection."),
};

export const newDomainSchema = z
  .strictObject({ domain: domainNameSchema, ...settings })
  .meta({ id: 'NewDomain' });

export const domainPatchSchema = z
  .strictObject({
    ...settings,
    domain: domainNameSchema.optional().describe('Cannot change.'),
    ...echoed('id', 'organizationId', 'unicodeDomain', 'verification', 'createdAt'),
  })
  .meta({ id: 'DomainPatch' });

export const domainSchema = z
  .object({
    id: idSchema,
    organizationId: idSchema,
    connectionId: idSchema.nullable(),
    domain: z.string().describe('In ASCII and lower case.'),
    unicodeDomain: z.string(),
    verified: z.boolean(),
    verification: z
      .object({ type: z.literal('TXT'), name: z.string(), value: z.string() })
      .describe('The DNS record that proves control of the domain.'),
    enforceSso: z.boolean(),
    ssoExemptions: z.array(z.string()),
    createdAt: timeSchema,
  })
  .meta({ id: 'Domain' });

export type NewDomain = z.output<typeof newDomainSchema>;
export type DomainPatch = z.output<typeof domainPatchSchema>;
export type DomainView = z.output<typeof domainSchema>;

export const domainView = ({ verificationToken, createdAt, ...shown }: Domain): DomainView => ({
  ...shown,
  unicodeDomain: domainToUnicode(shown.domain),
  verification: {
    type: 'TXT',
    name: `_kedge-challenge.${shown.domain}`,
    value: `kedge-domain-verification=${verificationToken}`,
  },
  createdAt: createdAt.toISOString(),
});

export function announceDomain(
  tx: Transaction,
  type: EventType,
  domain: Domain,
  actor: Actor,
  more: object = {},
): void {
  emit(tx, [
    { type, actor, organizationId: domain.organizationId, data: { domain: domainView(domain), ...more } },
  ]);
}

/** Saves and announces a change, if it is one. */
export async function reviseDomain(
  tx: Transaction,
  before: Domain,
  after: Domain,
  actor: Actor,
): Promise<void> {
  const changes = changesBetween(before, after);
  if (!Object.keys(changes).length) return;
  await tx.manager.update(DomainEntity, { id: after.id }, after);
  announceDomain(tx, 'domain.updated', after, actor, { changes });
}
