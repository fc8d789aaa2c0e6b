import { z } from 'zod';

export const actorSchema = z
  .object({
    type: z.enum(['operator', 'api_key', 'portal', 'scim', 'sign_in', 'system']),
    id: z.string().optional(),
    name: z.string().optional(),
  })
  .meta({ id: 'Actor' });

/** Who made a change, as events name them. */
export type Actor = z.infer<typeof actorSchema>;

export const SYSTEM: Actor = { type: 'system' };

/** Who is calling the admin API. */
export interface Caller {
  actor: Actor;
  /** Set for a portal session, which reaches this organization only. Null for the operator. */
  organizationId: string | null;
  readOnly: boolean;
}

declare module 'fastify' {
  interface FastifyRequest {
    /** Set by the access guard on every route that is not public. */
    caller?: Caller;
  }
}
