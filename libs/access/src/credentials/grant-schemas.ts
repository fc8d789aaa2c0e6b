import { z } from 'zod';
import { idSchema, timeSchema } from '#libs/api';

export const nameSchema = z.string().trim().min(1).max(200).describe('Events show it as the actor’s name.');

export const futureSchema = timeSchema
  .refine((time) => Date.parse(time) > Date.now(), 'Expected a time in the future')
  .transform((time) => new Date(time).toISOString())
  .pipe(timeSchema);

export const grantFields = {
  id: idSchema,
  name: z.string(),
  createdAt: timeSchema,
  expiresAt: timeSchema.nullable(),
  lastUsedAt: timeSchema.nullable().describe('To the minute.'),
};
