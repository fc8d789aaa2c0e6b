import { readFileSync } from 'node:fs';
import { ASSERTION_CHECKS } from '../response/assertion-checks.js';
import { ENVELOPE_CHECKS } from '../response/envelope-checks.js';
import { SAML_REFUSALS } from './refusals.js';

const section = /## Checks.*?\n## /s.exec(readFileSync('docs/saml.md', 'utf8'))![0];

it('documents every check, in the order that they run', () => {
  const documented = [...section.matchAll(/^\| `(\w+)`/gm)].map(([, name]) => name);
  expect(documented).toEqual(Object.keys({ ...ENVELOPE_CHECKS, ...ASSERTION_CHECKS }));
});

it('documents every refusal code, and no other', () => {
  expect(new Set(section.match(/(?<=`)[a-z0-9]+(_[a-z]+)+(?=`)/g))).toEqual(
    new Set(Object.keys(SAML_REFUSALS)),
  );
});
