const { execFileSync } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { Client } = require('pg');
const { startPostgres } = require('./postgres.cjs');

async function execute(...statements) {
  const client = new Client(process.env.TEST_DATABASE_URL);
  await client.connect();
  try {
    for (const statement of statements) await client.query(statement);
  } finally {
    await client.end();
  }
}

/** Sets a variable for the tests, and returns how to unset it. */
function share(name, value) {
  process.env[name] = value;
  return () => delete process.env[name];
}

/** One embedded PostgreSQL serves the whole run, unless TEST_DATABASE_URL names a server. */
module.exports = async ({ testPathPatterns }, { roots, rootDir }) => {
  const undo = [];
  globalThis.endTestRun = async () => {
    while (undo.length) await undo.pop()();
  };

  const folder = mkdtempSync(join(tmpdir(), 'kedge-test-'));
  undo.push(() => rmSync(folder, { recursive: true, force: true }), share('TEST_RUN_FOLDER', folder));

  // It pays only for a whole `npm test`. Single files and the other suites run the build as it is shipped.
  if (!testPathPatterns.isSet() && roots.includes(join(rootDir, 'test'))) {
    const bundle = join(folder, 'kedge.js');
    execFileSync(process.execPath, [join(__dirname, 'quick-start/bundle.js'), bundle], { stdio: 'inherit' });
    undo.push(share('TEST_BUNDLE', bundle));
  }

  if (!process.env.TEST_DATABASE_URL) {
    const { url, stop } = await startPostgres(folder);
    undo.push(stop, share('TEST_DATABASE_URL', url));
    // It is thrown away after the run. A test that crashes a database has one of its own.
    await execute('alter system set fsync = off', 'select pg_reload_conf()');
  }

  const template = `kedge_test_template_${randomBytes(6).toString('hex')}`;
  undo.push(() => execute(`drop database if exists ${template}`), share('TEST_TEMPLATE', template));
};
