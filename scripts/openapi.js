// Writes docs/openapi.json from the built server. With --release it also becomes the contract that later
// versions must keep.
import { mkdir, writeFile } from 'node:fs/promises';
import { parseArgs } from 'node:util';
import { COMMITTED, presentText, RELEASED } from './contract/present-document.js';

const { values } = parseArgs({ options: { release: { type: 'boolean' } } });

for (const file of values.release ? [COMMITTED, RELEASED] : [COMMITTED]) {
  await mkdir(new URL('.', file), { recursive: true });
  await writeFile(file, presentText);
}
