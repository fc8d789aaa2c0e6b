import { sqlMigration } from './sql-migration.js';

export const scim = sqlMigration(
  'Scim1797811200008',
  String.raw`
  -- Static tokens and OAuth clients. A client's access tokens are signed, not stored, and name their row.
  create table scim_credentials (
    id uuid primary key,
    organization_id uuid not null,
    connection_id uuid not null references connections on delete cascade,
    kind text not null check (kind in ('token', 'client')),
    name text,
    secret_hash text not null unique,
    hint text not null,
    expires_at timestamptz,
    last_used_at timestamptz,
    created_at timestamptz not null
  );
  create index on scim_credentials (connection_id, id);

  -- No foreign keys on these two: every request would lock its connection's row. The sweep removes orphans.
  create table scim_requests (
    connection_id uuid not null,
    id uuid not null,
    organization_id uuid not null,
    user_id uuid,
    group_id uuid,
    status smallint not null,
    entry json not null,
    primary key (connection_id, id)
  ) with (toast_tuple_target = 8160);

  create table scim_traffic (
    connection_id uuid not null,
    hour timestamptz not null,
    organization_id uuid not null,
    accepted bigint not null,
    refused bigint not null,
    primary key (connection_id, hour)
  );

  -- The arbiter's fold() for values that have no folded column. ICU's root locale lowers as JavaScript does,
  -- whatever the database's locale; only a PostgreSQL built without ICU falls back to that.
  do $$ begin
    execute format(
      'create function scim_fold(text) returns text language sql immutable parallel safe
       return normalize(lower(btrim($1, %L) collate %I), nfc)',
      E' \t\n\u000B\f\r\u00A0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200A'
        || E'\u2028\u2029\u202F\u205F\u3000\uFEFF',
      coalesce((select collname from pg_collation where collname = 'und-x-icu'), 'default'));
  end $$;

  -- Null for text that is no time: an extension's attribute may have had another type when it was written.
  create function scim_time(text) returns timestamptz language plpgsql stable strict set timezone = 'UTC' as $$
  begin
    return date_trunc('milliseconds', $1::timestamptz);
  exception when data_exception then
    return null;
  end $$;
`,
);
