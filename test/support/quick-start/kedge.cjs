// The `kedge` command from the bundle that TEST_BUNDLE names. Node.js spends two thirds of a start on finding and
// compiling modules, and `npm test` starts hundreds of servers. The first that has run for a while saves its code.
const { existsSync, readFileSync, renameSync, writeFileSync } = require('node:fs');
const { Script } = require('node:vm');

const WARM_MS = 6000;

const filename = process.env.TEST_BUNDLE;
const cache = `${filename}.cache`;

// V8 takes saved code only under the flags with which it was saved.
require('../../../dist/apps/server/src/v8-flags.js').tuneV8();
const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData });

function save() {
  if (existsSync(cache)) return;
  writeFileSync(cache + process.pid, script.createCachedData());
  renameSync(cache + process.pid, cache);
}

if (!cachedData && process.argv[2] === 'serve') setTimeout(save, WARM_MS).unref();
script.runInThisContext()(require, {});
