import { sqlMigration } from './sql-migration.js';

export const access = sqlMigration(
  'Access1797811200005',
  `
  select 1;
`,
);
