import { sqlMigration } from './sql-migration.js';

export const platform = sqlMigration(
  'Platform1797811200001',
  `
  create table scheduled_runs (
    name text primary key,
    started_at timestamptz not null,
    runs bigint not null default 1
  );

  -- One row: the key that encrypts stored secrets, itself encrypted under KEDGE_SECRET_KEY.
  create table data_key (
    only_row boolean primary key default true check (only_row),
    wrapped jsonb not null,
    wrapped_at timestamptz not null default now()
  );
`,
);
