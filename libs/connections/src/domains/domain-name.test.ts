import { parseEmail, parsePastedDomain } from './domain-name.js';

it.each([
  [' Example.COM.\r\n', 'example.com'],
  ['\uFEFF\u200Bexample.com\u00A0', 'example.com'],
  ['@example.com', 'example.com'],
  ['https://Example.com/about?x=1', 'example.com'],
  ['example.com/', 'example.com'],
  ['www.example.com', 'www.example.com'],
  ['BÜCHER.example', 'xn--bcher-kva.example'],
  ['bu\u0308cher.example', 'xn--bcher-kva.example'],
  ['ｅｘａｍｐｌｅ。com', 'example.com'],
  ['straße.example', 'xn--strae-oqa.example'],
])('reads %j as %s', (pasted, domain) => {
  expect(parsePastedDomain(pasted)).toBe(domain);
});

it.each([
  '',
  'com',
  '*.example.com',
  'a..com',
  '-a.com',
  'a b.com',
  'a.com, b.com',
  'a.com\nb.com',
  '10.0.0.1',
  '0x7f.1',
  'ann@example.com',
  'a.com#b.com',
  'a%2Ecom',
  'a.com\0',
  `${'a'.repeat(64)}.com`,
])('finds no domain in %j', (pasted) => {
  expect(parsePastedDomain(pasted)).toBeUndefined();
});

it('takes the domain of an address from after its last @', () => {
  expect(parseEmail(' Ann@Bücher.example ')?.address).toBe('ann@xn--bcher-kva.example');
  expect(parseEmail('"a@one.example"@two.example')?.domain).toBe('two.example');
  expect(['one.example', '@one.example', 'a@one.example/x', 'a\0@one.example'].filter(parseEmail)).toEqual(
    [],
  );
});
