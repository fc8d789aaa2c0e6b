import { sqlMigration } from './sql-migration.js';

export const saml = sqlMigration(
  'Saml1797811200006',
  `
  select 1;
`,
);
