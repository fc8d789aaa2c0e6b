// Checks a folder of real IdPs' metadata and responses through the public API of the built server.
// The folder's index.json lists each file with its expected values; docs/saml.md gives the format.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

const [folder] = process.argv.slice(2);
if (!folder || !existsSync(join(folder, 'index.json'))) {
  console.error('Usage: node test/samples/check.js <folder with an index.json>');
  process.exit(2);
}

const { status } = spawnSync('npm', ['test', '--', '--config', 'test/samples/jest.config.js', '--verbose'], {
  cwd: join(import.meta.dirname, '../..'),
  env: { ...process.env, IDP_SAMPLES: resolve(folder) },
  stdio: 'inherit',
});
process.exit(status ?? 1);
