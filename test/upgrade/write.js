// `npm run fixture -- [format] [--force]` writes test/upgrade/fixtures/<format> from this checkout.
// A release that adds a migration adds the next format. Those of earlier releases are never written again.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';

const words = process.argv.slice(2);
const [format = '1', ...others] = words.filter((word) => word !== '--force');
if (!/^[1-9]\d*$/.test(format) || others.length) {
  console.error('Usage: npm run fixture -- [format] [--force]');
  process.exit(2);
}

const folder = join(import.meta.dirname, 'fixtures', format);
if (existsSync(folder) && !words.includes('--force')) {
  console.error(
    `Format ${format} has a fixture. Name the next format, or pass --force if this one is unreleased.`,
  );
  process.exit(1);
}

const jest = ['node_modules/jest/bin/jest.js', '--silent', '--testMatch', '**/test/upgrade/write-fixture.ts'];
const { status } = spawnSync(process.execPath, jest, {
  cwd: join(import.meta.dirname, '../..'),
  env: { ...process.env, FIXTURE_FOLDER: folder },
  stdio: 'inherit',
});
process.exit(status ?? 1);
