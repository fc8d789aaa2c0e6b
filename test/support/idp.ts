import { randomUUID } from 'node:crypto';
import { createKeyPair, TestIdp, type IdpSettings, type KeyPair } from '../../apps/demo/src/idp/index.js';

export * from '../../apps/demo/src/idp/index.js';

const keyPairs = new Map<string, Promise<KeyPair>>();

/** The same key pair for the same name, since making one takes a while. */
export function keysNamed(name: string) {
  if (!keyPairs.has(name)) keyPairs.set(name, createKeyPair());
  return keyPairs.get(name)!;
}

/** An IdP with an entity id of its own. IdPs share one key pair unless given `keys`. Nothing listens at its URLs. */
export async function createIdp(settings: Partial<IdpSettings> = {}) {
  return new TestIdp({
    entityId: `https://idp.test/${randomUUID()}`,
    ssoUrl: 'https://idp.test/sso',
    sloUrl: 'https://idp.test/slo',
    keys: settings.keys ?? (await keysNamed('default')),
    ...settings,
  });
}
