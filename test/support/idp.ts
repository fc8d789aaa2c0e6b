import { randomUUID } from 'node:crypto';
import { TestIdp, type IdpSettings } from '../../apps/demo/src/idp/index.js';
import { keysNamed } from './key-pairs.js';

export * from '../../apps/demo/src/idp/index.js';

export { keysNamed };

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
