// Compiles the server, the libs and the demo into dist/, file by file. Types are checked by `npm run typecheck`.
import { transformFile } from '@swc/core';
import { chmod, mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';

const options = {
  jsc: {
    target: 'es2023',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true, verbatimModuleSyntax: true },
    keepClassNames: true,
  },
  module: { type: 'es6' },
};

async function compile(source) {
  const target = join('dist', source.replace(/\.ts$/, '.js'));
  await mkdir(dirname(target), { recursive: true });
  await writeFile(target, (await transformFile(source, options)).code);
}

for (const folder of ['apps/server', 'apps/demo', 'libs']) {
  await rm(join('dist', folder), { recursive: true, force: true });
  const files = await readdir(folder, { recursive: true }).catch(() => []);
  const sources = files.filter((file) => file.endsWith('.ts') && !/\.(test|d)\.ts$/.test(file));
  await Promise.all(sources.map((file) => compile(join(folder, file))));
}
await chmod('dist/apps/server/src/main.js', 0o755);
