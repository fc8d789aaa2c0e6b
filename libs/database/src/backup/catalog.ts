import type { QueryRunner } from 'typeorm';
import { MIGRATIONS_TABLE } from '../schema.js';

const IN_OUR_SCHEMA = '(select oid from pg_namespace where nspname = current_schema())';

/** Every name and list here is quoted, ready for SQL. */
export interface Table {
  name: string;
  /** The row type. Qualified, since a built-in type of the same name would win. */
  type: string;
  /** All but the generated ones. */
  columns: string;
}

export const listTables = (runner: QueryRunner): Promise<Table[]> =>
  runner.query(
    `select quote_ident(relname) as name, format('%I.%I', current_schema(), relname) as type,
       (select string_agg(quote_ident(attname), ', ' order by attnum) from pg_attribute
        where attrelid = c.oid and attnum > 0 and not attisdropped and attgenerated = '') as columns
     from pg_class c where relkind = 'r' and relnamespace = ${IN_OUR_SCHEMA} and relname <> $1
     order by relname`,
    [MIGRATIONS_TABLE],
  );

export const listSequences = (runner: QueryRunner): Promise<{ name: string; value: string }[]> =>
  runner.query(
    `select quote_ident(sequencename) as name, last_value::text as value from pg_sequences
     where schemaname = current_schema() and last_value is not null and sequencename <> $1`,
    [`${MIGRATIONS_TABLE}_id_seq`],
  );

export const listForeignKeys = (runner: QueryRunner): Promise<{ drop: string; add: string }[]> =>
  runner.query(
    `select format('alter table %s drop constraint %I', conrelid::regclass, conname) as drop,
       format('alter table %s add constraint %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)) as add
     from pg_constraint where contype = 'f' and conparentid = 0 and connamespace = ${IN_OUR_SCHEMA}`,
  );
