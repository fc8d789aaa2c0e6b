import { z } from 'zod';
import { isId } from '#libs/database';

export const idSchema = z.string().refine(isId, 'Expected an id').meta({ format: 'uuid' });
export const timeSchema = z.iso.datetime({ offset: true });

/** Spread into a list's query schema. */
export const pageQuery = {
  limit: z.coerce.number().int().min(1).max(1000).default(100),
  cursor: z.string().refine(isId, 'Expected the nextCursor of an earlier page').optional(),
};

export interface PageQuery {
  limit: number;
  cursor?: string;
}

export interface Page<Item> {
  data: Item[];
  nextCursor: string | null;
}

export const pageOf = <Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ data: z.ZodArray<Item>; nextCursor: z.ZodNullable<z.ZodString> }> =>
  z.object({ data: z.array(item), nextCursor: z.string().nullable() });

/** Makes a page of rows that were read in id order with `limit + 1`. */
export function toPage<Row extends { id: string }>(rows: Row[], limit: number): Page<Row> {
  const data = rows.slice(0, limit);
  return { data, nextCursor: rows.length > limit ? (data.at(-1)?.id ?? null) : null };
}
