// Fails if docs/openapi.json is out of date, or if the built server breaks the released API.
import { readFile } from 'node:fs/promises';
import { findBreakingChanges } from './contract/breaking-changes.js';
import { COMMITTED, presentText, RELEASED } from './contract/present-document.js';

const read = async (file) => JSON.parse(await readFile(file, 'utf8'));
const present = JSON.parse(presentText);

const faults = findBreakingChanges(await read(RELEASED), present).map((change) => `Breaking: ${change}`);
if (JSON.stringify(await read(COMMITTED)) !== JSON.stringify(present)) {
  faults.push('docs/openapi.json is out of date. Run `npm run openapi`.');
}

if (faults.length) {
  console.error(faults.join('\n'));
  process.exitCode = 1;
} else {
  console.log('docs/openapi.json is up to date and keeps the released contract.');
}
