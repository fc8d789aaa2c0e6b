import { sqlMigration } from './sql-migration.js';

export const signIn = sqlMigration(
  'SignIn1797811200007',
  `
  select 1;
`,
);
