import { sqlMigration } from './sql-migration.js';

export const access = sqlMigration(
  'Access1797811200005',
  `
  -- API keys, and portal links: those with an organization.
  create table access_grants (
    id uuid primary key,
    organization_id uuid references organizations on delete cascade,
    name text not null,
    token_hash text not null unique,
    read_only boolean not null,
    created_at timestamptz not null default now(),
    expires_at timestamptz,
    last_used_at timestamptz
  );
  create index on access_grants (organization_id, id);

  create table console_links (
    token_hash text primary key,
    expires_at timestamptz not null
  );

  -- A session stands on a grant or on the admin token, and ends with it.
  create table console_sessions (
    token_hash text primary key,
    grant_id uuid references access_grants on delete cascade,
    admin_token_hash text,
    expires_at timestamptz not null,
    check (num_nonnulls(grant_id, admin_token_hash) = 1)
  );
  create index on console_sessions (grant_id, expires_at);

  create unlogged table failed_attempts (
    bucket text primary key,
    failures integer not null,
    resets_at timestamptz not null
  );
`,
);
