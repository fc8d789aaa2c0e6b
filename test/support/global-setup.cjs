const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { startPostgres } = require('./postgres.cjs');

/** One embedded PostgreSQL serves the whole run, unless TEST_DATABASE_URL names a server. */
module.exports = async () => {
  if (process.env.TEST_DATABASE_URL) return;
  const folder = mkdtempSync(join(tmpdir(), 'kedge-test-'));
  const postgres = await startPostgres(folder);
  process.env.TEST_DATABASE_URL = postgres.url;
  globalThis.stopTestDatabase = async () => {
    await postgres.stop();
    delete process.env.TEST_DATABASE_URL;
    rmSync(folder, { recursive: true, force: true });
  };
};
