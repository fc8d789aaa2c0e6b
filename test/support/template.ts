import { createDatabase, holdLocks, sql } from './database.js';

/** What a server makes at first use, and slowly: RSA keys, and the key that seals them. */
const KEY_TABLES = ['data_key', 'signing_keys', 'saml_keys'];

export interface Makers {
  migrate(url: string): Promise<void>;
  makeKeys(url: string): Promise<void>;
}

/** The keys are made elsewhere and copied, so that the template has no other trace of a server. */
async function createTemplate(name: string, { migrate, makeKeys }: Makers) {
  const [used, fresh] = [await createDatabase(), await createDatabase()];
  try {
    await Promise.all([makeKeys(used.url), migrate(fresh.url)]);
    for (const table of KEY_TABLES) {
      const [{ rows }] = await sql(used.url, `select json_agg(t)::text as rows from ${table} t`);
      const insert = `insert into ${table} select * from json_populate_recordset(null::${table}, $1)`;
      await sql(fresh.url, insert, [rows]);
    }
    await sql(process.env.TEST_DATABASE_URL!, `alter database ${fresh.name} rename to ${name}`);
  } finally {
    await Promise.all([used.drop(), fresh.drop()]);
  }
}

/** A new database that is migrated and has its keys. The first file of a run to ask makes the template. */
export async function copyTemplate(makers: Makers) {
  const [server, name] = [process.env.TEST_DATABASE_URL!, process.env.TEST_TEMPLATE!];
  const lock = await holdLocks(server, 'select pg_advisory_xact_lock(hashtext($1))', [name]);
  try {
    const [exists] = await sql(server, 'select from pg_database where datname = $1', [name]);
    if (!exists) await createTemplate(name, makers);
  } finally {
    await lock.release();
  }
  return createDatabase(`template ${name}`);
}
