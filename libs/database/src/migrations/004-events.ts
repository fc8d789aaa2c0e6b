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
    actor json not null,
    data json not null
  ) with (autovacuum_vacuum_scale_factor = 0.05);
  -- A writer pays for this index alone. The others are filled in batches, when positions are given.
  create index events_unplaced on events (sequence) where position is null;
  create unique index events_by_position on events (position) where position is not null;
  create index events_by_organization on events (organization_id, position) where position is not null;
  create index events_by_connection on events (connection_id, position) where position is not null;
  create index events_by_user on events (user_id, position) where position is not null and user_id is not null;
  create index events_by_type on events (type, position) where position is not null;

  create table webhooks (
    id uuid primary key,
    url text not null,
    description text not null,
    types text[],
    enabled boolean not null,
    secret text not null,
    previous_secret text,
    previous_secret_expires_at timestamptz,
    -- Events up to this position have been turned into deliveries.
    queued_to bigint not null,
    failures_in_a_row integer not null default 0,
    paused_until timestamptz,
    created_at timestamptz not null default now()
  );

  -- A delivery points at its event and holds nothing about a person, so erasing the event is enough.
  create table webhook_deliveries (
    id uuid primary key default gen_random_uuid(),
    webhook_id uuid not null references webhooks on delete cascade,
    event_position bigint not null,
    organization_id uuid,
    -- Deliveries of one lane go one at a time. Only the first that is pending has a next attempt.
    lane text collate "C" not null,
    status text not null default 'pending',
    next_attempt_at timestamptz,
    sending boolean not null default false,
    attempt_count integer not null default 0,
    attempts jsonb not null default '[]',
    finished_at timestamptz,
    unique (webhook_id, event_position)
  );
  create index webhook_deliveries_in_lane on webhook_deliveries (webhook_id, lane, event_position)
    where status = 'pending';
  create index webhook_deliveries_due on webhook_deliveries (webhook_id, next_attempt_at, event_position)
    where next_attempt_at is not null;
  create index webhook_deliveries_failed on webhook_deliveries (webhook_id, event_position) where status = 'failed';
  create index webhook_deliveries_finished on webhook_deliveries (finished_at) where finished_at is not null;
`,
);
