import { readFileSync } from 'node:fs';
import { OIDC_REFUSALS } from '#libs/oidc';
import { SAML_REFUSALS } from '#libs/saml';
import { ACCOUNT_REFUSALS, FLOW_REFUSALS } from './codes.js';

const sections = readFileSync('docs/refusal-codes.md', 'utf8').split('\n## ');

it.each([
  ['The account', ACCOUNT_REFUSALS],
  ['The request and the browser', FLOW_REFUSALS],
  ['SAML messages', SAML_REFUSALS],
  ['OIDC responses', OIDC_REFUSALS],
])('documents exactly the codes under "%s"', (heading, codes) => {
  const section = sections.find((text) => text.startsWith(heading)) ?? '';
  const rows = [...section.matchAll(/^\| `(\w+)` +\| (.*?) +\| (.*?) +\|$/gm)];
  expect(Object.fromEntries(rows.map(([, code, meaning, fix]) => [code, { meaning, fix }]))).toEqual(codes);
});
