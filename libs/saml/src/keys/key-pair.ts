import { KeyObject, webcrypto } from 'node:crypto';
import type { KeyPair } from '../parties.js';

const DAY_MS = 86_400_000;
const VALID_DAYS = 3650;

/** An RSA key with a self-signed certificate. IdPs trust it because the metadata names it, not for its issuer. */
export async function generateKeyPair(now: Date): Promise<KeyPair> {
  // Large, and needed once in years.
  const { X509CertificateGenerator } = await import('@peculiar/x509');
  const keys = await webcrypto.subtle.generateKey(
    {
      name: 'RSASSA-PKCS1-v1_5',
      hash: 'SHA-256',
      modulusLength: 2048,
      publicExponent: Uint8Array.of(1, 0, 1),
    },
    true,
    ['sign', 'verify'],
  );
  const certificate = await X509CertificateGenerator.createSelfSigned({
    name: `CN=Kedge SAML ${now.toISOString().slice(0, 10)}`,
    notBefore: new Date(now.getTime() - DAY_MS),
    notAfter: new Date(now.getTime() + VALID_DAYS * DAY_MS),
    keys: keys as CryptoKeyPair,
  });
  return {
    certificate: `${certificate.toString('pem')}\n`,
    privateKey: KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' }).toString(),
  };
}
