import { sqlMigration } from './sql-migration.js';

export const connections = sqlMigration(
  'Connections1797811200002',
  `
  create table organizations (
    id uuid primary key,
    name text not null,
    external_id text unique,
    roles text[] not null,
    default_role text not null,
    created_at timestamptz not null default now()
  );

  create table connections (
    id uuid primary key,
    organization_id uuid not null references organizations on delete cascade,
    name text not null,
    preset text not null,
    revision integer not null default 1,
    saml jsonb,
    oidc jsonb,
    scim jsonb not null,
    attributes jsonb not null,
    group_separator text,
    -- The policy in force, with every default filled in, and the keys of its anchor that an admin chose.
    policy jsonb not null,
    anchor_choices jsonb not null default '{}',
    past_policies jsonb not null default '[]',
    created_at timestamptz not null default now()
  );
  create index connections_by_organization on connections (organization_id, id);

  -- One row for each connection whose IdP metadata comes from a URL.
  create table metadata_refreshes (
    connection_id uuid primary key references connections on delete cascade,
    organization_id uuid not null,
    checked_at timestamptz not null default now(),
    error text
  );
  create index metadata_refreshes_by_age on metadata_refreshes (checked_at);

  -- The expiry warnings already given.
  create table certificate_notices (
    connection_id uuid not null references connections on delete cascade,
    organization_id uuid not null,
    fingerprint text not null,
    threshold_days integer not null,
    primary key (connection_id, fingerprint, threshold_days)
  );

  create table domains (
    id uuid primary key,
    organization_id uuid not null references organizations on delete cascade,
    connection_id uuid references connections on delete set null,
    domain text not null,
    verified boolean not null default false,
    verification_token text not null,
    enforce_sso boolean not null default false,
    sso_exemptions text[] not null default '{}',
    created_at timestamptz not null default now(),
    unique (organization_id, domain)
  );
  create unique index domains_verified_once on domains (domain) where verified;
  create index domains_by_connection on domains (connection_id);
`,
);
