import 'reflect-metadata';
import { KeyObject, webcrypto } from 'node:crypto';

const DAY_MS = 86_400_000;

export interface KeyPair {
  certificate: string;
  privateKey: KeyObject;
}

/** An RSA key with a self-signed certificate, valid for a year unless `notAfter` says otherwise. */
export async function createKeyPair(notAfter = new Date(Date.now() + 365 * DAY_MS)): Promise<KeyPair> {
  // Large, and of no use to a caller that has its keys already.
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
    name: 'CN=Test IdP',
    notBefore: new Date(Math.min(Date.now(), notAfter.getTime()) - DAY_MS),
    notAfter,
    keys: keys as CryptoKeyPair,
  });
  return { certificate: certificate.toString('pem'), privateKey: KeyObject.from(keys.privateKey) };
}

export const certificateBody = (pem: string): string => pem.replace(/-----[A-Z ]+-----|\s/g, '');
