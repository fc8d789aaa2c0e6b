// `node bundle.js <file>`: joins the built command and its packages into one file, which `kedge.cjs` runs.
import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { rolldown } from 'rolldown';

/** Each module still finds its neighbours, such as a worker's file, from where it was built or installed. */
const keepPlaces = {
  name: 'keep-places',
  transform: {
    filter: { code: /import\.meta\.url|__dirname/ },
    handler: (code, file) =>
      code
        .replaceAll('import.meta.url', JSON.stringify(pathToFileURL(file).href))
        .replace(/(?<![\w.]|const )__dirname\b/g, JSON.stringify(dirname(file))),
  },
};

const bundle = await rolldown({
  input: 'dist/apps/server/src/main.js',
  platform: 'node',
  treeshake: false,
  // graphile-worker would read a configuration file with it.
  external: ['typescript'],
  plugins: [keepPlaces],
  // Nest and TypeORM name many optional packages that are not installed.
  logLevel: 'silent',
});
const { output } = await bundle.generate({
  format: 'cjs',
  codeSplitting: false,
  dynamicImportInCjs: false,
  keepNames: true,
  strictExecutionOrder: true,
  strict: true,
  comments: false,
});
writeFileSync(process.argv[2], `(function (require, exports) {${output[0].code.replace(/^#!.*/, '')}\n})`);
