import { decodeFile } from './file-text';

const TEXT = '<EntityDescriptor entityID="Zoë 株式会社"/>';
const little = (text: string) => Buffer.from(text, 'utf16le');

test.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a BOM', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-16LE', little(TEXT)],
  ['UTF-16LE with a BOM', little(`\ufeff${TEXT}`)],
  ['UTF-16BE', little(TEXT).swap16()],
  ['UTF-16BE with a BOM', little(`\ufeff${TEXT}`).swap16()],
])('reads %s', (_name, bytes) => expect(decodeFile(bytes)).toBe(TEXT));

test('refuses a code page rather than garble a name', () => {
  expect(() => decodeFile(Buffer.from('Zoë Ito', 'latin1'))).toThrow('Save it as UTF-8');
});
