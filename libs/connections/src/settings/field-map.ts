import { z } from 'zod';
import { isFieldName } from '#libs/arbiter';

/** Where each field is read from. Its keys are profile fields, `custom.<name>` and the `others`. */
export function fieldMapSchema(...others: string[]): z.ZodRecord<z.ZodString, z.ZodString> {
  const expected = `Expected ${['a profile field', ...others].join(', ')} or custom.<name>`;
  const field = z.string().refine((name): boolean => others.includes(name) || isFieldName(name));
  return z
    .record(field, z.string().trim().min(1).max(512), {
      error: ({ code }) => (code === 'invalid_key' ? expected : undefined),
    })
    .refine((map) => Object.keys(map).length <= 100, 'At most 100 entries');
}
