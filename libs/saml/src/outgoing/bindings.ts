import { sign } from 'node:crypto';
import { deflateRawSync } from 'node:zlib';
import { SignedXml } from 'xml-crypto';
import { x509Data } from '../metadata/sp-metadata.js';
import type { Binding, Endpoints, KeyPair, OutgoingMessage } from '../parties.js';
import { ENVELOPED, EXCLUSIVE_C14N, RSA_SHA256, SHA256 } from '../security/algorithms.js';
import { privateKeyOf } from '../security/key-cache.js';

export interface IdpEndpoint {
  binding: Binding;
  url: string;
}

/** Redirect where it is offered: it needs no page of ours in between. */
export function chooseEndpoint({ redirect, post }: Endpoints): IdpEndpoint | null {
  if (redirect) return { binding: 'redirect', url: redirect };
  return post ? { binding: 'post', url: post } : null;
}

export interface Draft {
  to: IdpEndpoint;
  field: 'SAMLRequest' | 'SAMLResponse';
  xml: string;
  relayState?: string | null;
}

function signEnveloped(xml: string, { privateKey, certificate }: KeyPair): string {
  const signer = new SignedXml({
    privateKey: privateKeyOf(privateKey),
    signatureAlgorithm: RSA_SHA256,
    canonicalizationAlgorithm: EXCLUSIVE_C14N,
    getKeyInfoContent: () => x509Data(certificate).xml,
  });
  signer.addReference({ xpath: '/*', digestAlgorithm: SHA256, transforms: [ENVELOPED, EXCLUSIVE_C14N] });
  // The schema puts the signature straight after the Issuer.
  signer.computeSignature(xml, { prefix: 'ds', location: { reference: '/*/*[1]', action: 'after' } });
  return signer.getSignedXml();
}

/** SAML bindings 3.4.4 and 3.5.4. Signed if given a key. */
export function bind({ to, field, xml, relayState }: Draft, key?: KeyPair): OutgoingMessage {
  const relay: Record<string, string> = relayState ? { RelayState: relayState } : {};
  if (to.binding === 'post') {
    const message = Buffer.from(key ? signEnveloped(xml, key) : xml).toString('base64');
    return { binding: 'post', url: to.url, fields: { [field]: message, ...relay } };
  }
  const query = new URLSearchParams({ [field]: deflateRawSync(xml).toString('base64'), ...relay });
  if (key) {
    query.set('SigAlg', RSA_SHA256);
    query.set(
      'Signature',
      sign('sha256', Buffer.from(String(query)), privateKeyOf(key.privateKey)).toString('base64'),
    );
  }
  // The IdP's own parameters stay as it wrote them; Google's URL has one.
  const url = new URL(to.url);
  url.search = url.search ? `${url.search}&${query}` : String(query);
  return { binding: 'redirect', url: url.href };
}
