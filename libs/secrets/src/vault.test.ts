import { newDataKey, unwrapKey, Vault, wrapKey } from './index.js';

it('opens a sealed text only with its key, for its purpose and unaltered', () => {
  const vault = new Vault(newDataKey());
  const sealed = vault.seal('webhook', 'sécret');
  const altered = Buffer.from(sealed, 'base64url');
  altered[13] ^= 1;
  expect(vault.open('webhook', sealed)).toBe('sécret');
  expect(vault.seal('webhook', 'sécret')).not.toBe(sealed);
  expect(() => vault.open('saml', sealed)).toThrow();
  expect(() => vault.open('webhook', altered.toString('base64url'))).toThrow();
  expect(() => new Vault(newDataKey()).open('webhook', sealed)).toThrow();
});

it('unwraps the data key only with the secret key that wrapped it', async () => {
  const dataKey = newDataKey();
  const wrapped = await wrapKey(dataKey, 'one passphrase');
  expect(await unwrapKey(wrapped, 'one passphrase')).toEqual(dataKey);
  expect(await unwrapKey(wrapped, 'another passphrase')).toBeUndefined();
});
