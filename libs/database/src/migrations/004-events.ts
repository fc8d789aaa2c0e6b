import { sqlMigration } from './sql-migration.js';

export const events = sqlMigration(
  'Events1797811200004',
  `
  create table events (
    -- The order of writing. Transactions commit out of this order, so readers follow position instead.
    sequence bigint generated always as identity,
    position bigint,
    id uuid not null,
    organization_id uuid,
    connection_id uuid,
    user_id uuid,
    type text not null,
    at timestamptz not null,
    actor jsonb not null,
    data jsonb not null
  );
  create index events_unplaced on events (sequence) where position is null;
`,
);
