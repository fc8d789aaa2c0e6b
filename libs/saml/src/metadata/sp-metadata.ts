import type { ServiceProvider } from '../parties.js';
import { CIPHERS, RSA_OAEP_MGF1P } from '../security/decryption.js';
import { BINDING_URIS, DSIG, METADATA, PROTOCOL } from '../xml/dom.js';
import { element, type Markup } from '../xml/write.js';
import { certificateBody } from './certificates.js';

export const x509Data = (pem: string): Markup =>
  element('ds:X509Data', {}, element('ds:X509Certificate', {}, certificateBody(pem)));

const keyDescriptor = (use: string, pem: string, ...methods: Markup[]): Markup =>
  element('md:KeyDescriptor', { use }, element('ds:KeyInfo', {}, x509Data(pem)), ...methods);

/**
 * It names no NameID format, so that the IdP keeps to its own setting. It does not claim AuthnRequestsSigned,
 * since requests are signed only for an IdP that asks.
 */
export function spMetadata(sp: ServiceProvider, certificates: string[]): string {
  const methods = [...Object.keys(CIPHERS.known), RSA_OAEP_MGF1P].map((Algorithm) =>
    element('md:EncryptionMethod', { Algorithm }),
  );
  const { xml } = element(
    'md:EntityDescriptor',
    { 'xmlns:md': METADATA, 'xmlns:ds': DSIG, entityID: sp.entityId },
    element(
      'md:SPSSODescriptor',
      { protocolSupportEnumeration: PROTOCOL, WantAssertionsSigned: 'true' },
      ...certificates.map((pem) => keyDescriptor('signing', pem)),
      ...certificates.map((pem) => keyDescriptor('encryption', pem, ...methods)),
      ...Object.values(BINDING_URIS).map((Binding) =>
        element('md:SingleLogoutService', { Binding, Location: sp.sloUrl }),
      ),
      element('md:AssertionConsumerService', {
        Binding: BINDING_URIS.post,
        Location: sp.acsUrl,
        index: '0',
        isDefault: 'true',
      }),
    ),
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${xml}\n`;
}
