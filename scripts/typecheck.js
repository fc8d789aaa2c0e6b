// The console runs in a browser and the rest in Node, so each has its own TypeScript project.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

for (const project of ['tsconfig.json', 'apps/console/tsconfig.json'].filter(existsSync)) {
  const tsc = ['node_modules/typescript/bin/tsc', '--noEmit', '--project', project];
  if (spawnSync(process.execPath, tsc, { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
