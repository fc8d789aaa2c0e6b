import { z } from 'zod';
import { actorSchema, idSchema, timeSchema } from '#libs/api';
import { REVIEW_ACTIONS, REVIEW_TYPES } from '#libs/arbiter';

export const reviewActionSchema = z
  .enum([...new Set(Object.values(REVIEW_ACTIONS).flat())])
  .meta({ id: 'ReviewAction' });

export const reviewSchema = z
  .object({
    id: idSchema,
    organizationId: idSchema,
    connectionId: idSchema,
    type: z.enum(REVIEW_TYPES),
    status: z.enum(['open', 'resolved']),
    actions: z.array(reviewActionSchema).describe('What `resolve` accepts. Empty once resolved.'),
    summary: z.string().describe('What happened, in a sentence.'),
    anchor: z.string(),
    email: z
      .string()
      .nullable()
      .describe('The proposed address, the shared one, or that of the person who asks.'),
    userId: idSchema.nullable().describe('The record that the review is about. In a merge it survives.'),
    otherUserId: idSchema.nullable(),
    attempts: z.int().describe('How many writes have run into this.'),
    resolution: z
      .enum([...reviewActionSchema.options, 'obsolete'])
      .nullable()
      .describe('`obsolete`: its cause went away.'),
    resolvedBy: actorSchema.nullable(),
    createdAt: timeSchema,
    resolvedAt: timeSchema.nullable(),
  })
  .meta({ id: 'Review' });

export type Review = z.infer<typeof reviewSchema>;
