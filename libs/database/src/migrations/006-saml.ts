import { sqlMigration } from './sql-migration.js';

export const saml = sqlMigration(
  'Saml1797811200006',
  `
  create table saml_keys (
    id uuid primary key,
    status text not null check (status in ('next', 'current', 'previous', 'retired')),
    certificate text not null,
    sealed_key text,
    created_at timestamptz not null default now(),
    check ((sealed_key is null) = (status = 'retired'))
  );
  create unique index saml_keys_one_per_status on saml_keys (status) where status in ('next', 'current');
`,
);
