import { sqlMigration } from './sql-migration.js';

export const outdatedMembers = sqlMigration(
  'OutdatedMembers1798070400023',
  `
  -- Members of a large group whose versions are still to rise, a batch to a row. The group may have gone.
  create table outdated_members (
    organization_id uuid not null references organizations on delete cascade,
    group_id uuid not null,
    id uuid not null,
    link_ids uuid[] not null,
    primary key (group_id, id)
  );
`,
);
