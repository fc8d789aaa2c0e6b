import { sqlMigration } from './sql-migration.js';

export const erasures = sqlMigration(
  'Erasures1798070400022',
  `
  -- Those under way. No foreign key, as an erasure outlasts its organization.
  create table organization_erasures (
    organization_id uuid primary key,
    actor jsonb not null,
    -- Its events up to this position are blank.
    position bigint not null
  );
`,
);
