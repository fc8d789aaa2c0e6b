import { z } from 'zod';

export const mappingStepSchema = z
  .object({
    field: z.string().describe('`anchor`, `pin`, `groups`, `role` or a field.'),
    attribute: z.string().nullable().describe('The attribute that was read, as the IdP spelled it.'),
    note: z.string().nullable().describe('Why the value was left out, or what an admin should know of it.'),
  })
  .meta({ id: 'MappingStep' });

export type MappingStep = z.infer<typeof mappingStepSchema>;

/** A value, with where it came from. */
export interface Reading<Value> extends Omit<MappingStep, 'field'> {
  value: Value;
}

export const reading = <Value>(
  value: Value,
  attribute: string | null = null,
  note: string | null = null,
): Reading<Value> => ({ value, attribute, note });
