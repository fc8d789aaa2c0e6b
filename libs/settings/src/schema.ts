import { z } from 'zod';

const count = (fallback: number, least = 1): z.ZodDefault<z.ZodCoercedNumber> =>
  z.coerce.number().int().min(least).default(fallback);
const list = z.string().transform((text) => text.split(/[\s,]+/).filter(Boolean));

/** Every environment variable that Kedge reads. */
export const environmentSchema = z.object({
  PORT: z.coerce.number().int().min(1).max(65535).default(3000).describe('The port to listen on.'),
  HOST: z.string().default('127.0.0.1').describe('The address to listen on.'),
  KEDGE_PUBLIC_URL: z
    .url({ protocol: /^https?$/ })
    .optional()
    .describe('Where browsers and IdPs reach Kedge.'),
  DATABASE_URL: z
    .string()
    .optional()
    .describe('An external PostgreSQL, 15 or later. Unset: the embedded one.'),
  KEDGE_DATA_DIR: z.string().optional().describe('Holds the embedded database and the generated secrets.'),
  KEDGE_ADMIN_TOKEN: z.string().optional().describe("The operator's bearer token."),
  KEDGE_SECRET_KEY: z.string().min(32).optional().describe('Encrypts stored secrets. 32 characters or more.'),
  KEDGE_DATABASE_POOL: count(10, 2).describe('Database connections per replica.'),
  KEDGE_LOG_LEVEL: z
    .enum(['debug', 'info', 'warn', 'error', 'silent'])
    .default('info')
    .describe('How much to log.'),
  KEDGE_OUTBOUND_ALLOW: list.default([]).describe('Private addresses or CIDR ranges that Kedge may call.'),
  KEDGE_DNS_SERVERS: list.default([]).describe("Resolvers for domain verification. Unset: the system's."),
  KEDGE_JOB_INTERVAL_MS: count(1000, 20).describe('How often a replica looks for due background work.'),
  KEDGE_SWEEP_SECONDS: count(60).describe('How often timed holds are saved and expired rows removed.'),
  KEDGE_SCIM_RATE: count(2000).describe('SCIM requests a second, per connection and replica.'),
  KEDGE_SIGN_IN_RATE: count(200).describe('Sign-in attempts a second, per connection and replica.'),
  KEDGE_SIGN_IN_LOG_DAYS: count(30).describe('Days that sign-in attempts stay in the log.'),
  KEDGE_SIGNING_KEY_DAYS: count(90).describe('Days after which the key that signs ID tokens is replaced.'),
  KEDGE_METADATA_REFRESH_SECONDS: count(21_600).describe(
    'How often IdP metadata given by URL is fetched again.',
  ),
  KEDGE_RETRY_BASE_MS: count(5000, 10).describe('The first pause before a webhook or logout is sent again.'),
  KEDGE_SAML_WORKERS: count(1).describe('Threads that verify SAML responses.'),
});

export type Environment = z.infer<typeof environmentSchema>;
