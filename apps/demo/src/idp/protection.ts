import { promisify } from 'node:util';
import { SignedXml } from 'xml-crypto';
import xmlEncryption, { type EncryptOptions } from 'xml-encryption';
import { certificateBody, type KeyPair } from './keys.js';
import { tag } from './xml.js';

const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';

export const ALGORITHMS = {
  sha1: ['http://www.w3.org/2000/09/xmldsig#rsa-sha1', 'http://www.w3.org/2000/09/xmldsig#sha1'],
  sha256: ['http://www.w3.org/2001/04/xmldsig-more#rsa-sha256', 'http://www.w3.org/2001/04/xmlenc#sha256'],
  sha512: ['http://www.w3.org/2001/04/xmldsig-more#rsa-sha512', 'http://www.w3.org/2001/04/xmlenc#sha512'],
} as const;

export interface Signing {
  keys: KeyPair;
  algorithm?: keyof typeof ALGORITHMS;
  /** Default: as `algorithm`. */
  digest?: keyof typeof ALGORITHMS;
  /** False leaves the certificate out of the signature, as PingFederate does. */
  keyInfo?: boolean;
}

/** Signs the root element, with the signature after its Issuer. */
export function signXml(xml: string, signing: Signing): string {
  const { keys, algorithm = 'sha256', digest = algorithm, keyInfo = true } = signing;
  const signer = new SignedXml({
    privateKey: keys.privateKey,
    signatureAlgorithm: ALGORITHMS[algorithm][0],
    canonicalizationAlgorithm: EXCLUSIVE,
    getKeyInfoContent: () =>
      keyInfo
        ? tag('ds:X509Data', {}, tag('ds:X509Certificate', {}, certificateBody(keys.certificate)))
        : null,
  });
  signer.addReference({
    xpath: '/*',
    digestAlgorithm: ALGORITHMS[digest][1],
    transforms: ['http://www.w3.org/2000/09/xmldsig#enveloped-signature', EXCLUSIVE],
  });
  const hasIssuer = /^<[^>]*><saml:Issuer/.test(xml);
  signer.computeSignature(xml, {
    prefix: 'ds',
    location: hasIssuer ? { reference: '/*/*[1]', action: 'after' } : { reference: '/*', action: 'prepend' },
  });
  return signer.getSignedXml();
}

export interface Encryption {
  /** The service provider's, in PEM. */
  certificate: string;
  cipher?: 'aes128-cbc' | 'aes256-cbc' | 'aes128-gcm' | 'aes256-gcm' | 'tripledes-cbc';
  keyTransport?: 'rsa-oaep-mgf1p' | 'rsa-1_5';
}

/** Returns an EncryptedData element. */
export function encryptXml(xml: string, encryption: Encryption): Promise<string> {
  const { certificate, cipher = 'aes256-gcm', keyTransport = 'rsa-oaep-mgf1p' } = encryption;
  return promisify(xmlEncryption.encrypt)(xml, {
    rsa_pub: certificate,
    pem: certificate,
    encryptionAlgorithm: `http://www.w3.org/${cipher.endsWith('gcm') ? '2009/xmlenc11' : '2001/04/xmlenc'}#${cipher}`,
    keyEncryptionAlgorithm: `http://www.w3.org/2001/04/xmlenc#${keyTransport}`,
    warnInsecureAlgorithm: false,
  } as EncryptOptions);
}
