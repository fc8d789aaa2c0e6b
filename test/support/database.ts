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

/** A new, empty database on the server that TEST_DATABASE_URL names. */
export async function createDatabase(options = '') {
  const server = process.env.TEST_DATABASE_URL!;
  const name = `kedge_test_${randomBytes(6).toString('hex')}`;
  await sql(server, `create database ${name} ${options}`);
  const url = new URL(server);
  url.pathname = name;
  return { url: url.href, drop: () => sql(server, `drop database if exists ${name} with (force)`) };
}
