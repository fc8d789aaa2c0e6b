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
    policy jsonb not null,
    created_at timestamptz not null default now()
  );
  create index on connections (organization_id);

  create table domains (
    id uuid primary key,
    organization_id uuid not null references organizations on delete cascade,
    connection_id uuid references connections on delete set null,
    domain text not null,
    verified boolean not null default false,
    enforce_sso boolean not null default false,
    created_at timestamptz not null default now(),
    unique (organization_id, domain)
  );
  create unique index on domains (domain) where verified;
`,
);
