import { sqlMigration } from './sql-migration.js';

export const platform = sqlMigration(
  'Platform1797811200001',
  `
  create table scheduled_runs (
    name text primary key,
    started_at timestamptz not null,
    runs bigint not null default 1
  );
`,
);
