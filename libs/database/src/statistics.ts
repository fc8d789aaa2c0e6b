import { QUEUE_SCHEMA } from './schema.js';
import { prepared, type Queryable } from './sql.js';

const OUTGROWN = prepared(`
  select c.oid::regclass::text as name from pg_class c
  where c.relkind = 'r' and c.relnamespace in (to_regnamespace(current_schema), to_regnamespace('${QUEUE_SCHEMA}'))
    and c.reltuples between 0 and 5000 and pg_stat_get_live_tuples(c.oid) > c.reltuples * 4 + 100
    and pg_has_role(c.relowner, 'usage')`);

/**
 * Analyzes the tables that were measured while they were small, and have grown since. With a row or two every index
 * looks as good as the right one, so a first sync would run on a plan that reads them all, until autovacuum next comes by.
 */
export async function analyzeOutgrownTables(db: Queryable): Promise<void> {
  for (const { name } of await db.query<{ name: string }>(OUTGROWN))
    await db.query(`analyze (skip_locked) ${name}`);
}
