// Builds dist/: the server, the libs and the demo file by file, and the console with Vite. A part whose sources
// have not changed is left alone. Types are checked by `npm run typecheck`.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { chmod, mkdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';

const NODE_FOLDERS = ['apps/server', 'apps/demo', 'libs'];
const CONSOLE_CONFIG = 'apps/console/vite.config.ts';

const SWC_OPTIONS = {
  jsc: {
    target: 'es2023',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true, verbatimModuleSyntax: true },
    keepClassNames: true,
  },
  module: { type: 'es6' },
};

const filesIn = (folder) =>
  (existsSync(folder) ? readdirSync(folder, { recursive: true }) : [])
    .map((name) => join(folder, name))
    .filter(
      (file) =>
        !/node_modules|\.tsbuildinfo$|\.generated\.ts$|\.test\.tsx?$/.test(file) && statSync(file).isFile(),
    )
    .sort();

/** Runs `build` unless the stamp, which lies among its output, shows that these inputs were built before. */
async function unlessBuilt(stamp, inputs, build) {
  const hash = createHash('sha256');
  for (const file of [...inputs, 'package.json', 'package-lock.json', 'scripts/build.js'].filter(
    existsSync,
  )) {
    hash.update(`${file}\0`).update(readFileSync(file));
  }
  const digest = hash.digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  await rm(stamp, { force: true });
  await build();
  await writeFile(stamp, digest);
}

async function compile(sources) {
  const { transformFile } = await import('@swc/core');
  for (const folder of NODE_FOLDERS) await rm(join('dist', folder), { recursive: true, force: true });
  await Promise.all(
    sources.map(async (source) => {
      const target = join('dist', source.replace(/\.ts$/, '.js'));
      await mkdir(dirname(target), { recursive: true });
      await writeFile(target, (await transformFile(source, SWC_OPTIONS)).code);
    }),
  );
  await chmod('dist/apps/server/src/main.js', 0o755);
}

async function bundleConsole() {
  // Whatever the caller's NODE_ENV, React is bundled for production.
  process.env.NODE_ENV = 'production';
  const { build } = await import('vite');
  await build({ configFile: CONSOLE_CONFIG, logLevel: 'warn' });
}

const sources = NODE_FOLDERS.flatMap(filesIn).filter((file) => /(?<!\.d)\.ts$/.test(file));
await unlessBuilt('dist/libs/.built', sources, () => compile(sources));
if (existsSync(CONSOLE_CONFIG))
  await unlessBuilt('dist/console/.built', filesIn('apps/console'), bundleConsole);
