import { randomBytes } from 'node:crypto';
import pg from 'pg';

/** Runs one statement on a connection of its own. */
export async function sql(url: string, text: string, values?: unknown[]) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** A new database on the server that TEST_DATABASE_URL names: empty, unless the options name a template. */
export async function createDatabase(options = '') {
  const server = process.env.TEST_DATABASE_URL!;
  const name = `kedge_test_${randomBytes(6).toString('hex')}`;
  await sql(server, `create database ${name} ${options}`);
  const url = new URL(server);
  url.pathname = name;
  return { name, url: url.href, drop: () => sql(server, `drop database if exists ${name} with (force)`) };
}

/** Runs a statement that takes locks, and keeps them until `release`. `waiters` counts who is stuck on a lock. */
export async function holdLocks(url: string, text: string, values?: unknown[]) {
  const client = new pg.Client(url).on('error', () => undefined);
  await client.connect();
  await client.query('begin');
  await client.query(text, values);
  const waiting = `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
  return { waiters: async () => (await sql(url, waiting)).length, release: () => client.end() };
}
