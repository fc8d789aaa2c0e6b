import { sqlMigration } from './sql-migration.js';

export const scim = sqlMigration(
  'Scim1797811200008',
  `
  select 1;
`,
);
