import { X509Certificate } from 'node:crypto';
import { z } from 'zod';
import { toStorable } from '#libs/failures';
import { failSaml } from '../failures.js';
import { MAX_CERTIFICATES } from '../limits.js';
import { x509Of } from '../security/key-cache.js';

const MAX_TEXT_LENGTH = 128 * 1024;
const PEM_LINE = /[-\u2010-\u2015]{2,8} ?(?:BEGIN|END)\s[A-Z0-9 ]{1,40}[-\u2010-\u2015]{2,8}/;

export const certificateSchema = z
  .object({
    pem: z.string(),
    subject: z.string(),
    fingerprint: z.string().describe('SHA-256, as pairs of hex digits with colons.'),
    notBefore: z.iso.datetime(),
    notAfter: z.iso.datetime(),
  })
  .meta({ id: 'Certificate' });

export type Certificate = z.infer<typeof certificateSchema>;

export function describeCertificate(pem: string): Certificate {
  const { subject, fingerprint256, validFrom, validTo } = x509Of(pem);
  return {
    pem,
    // Node.js gives no subject at all for an empty one.
    subject: toStorable(subject ?? '').replaceAll('\n', ', '),
    fingerprint: fingerprint256,
    notBefore: new Date(validFrom).toISOString(),
    notAfter: new Date(validTo).toISOString(),
  };
}

/** The base64 between the PEM lines, on one line. */
export const certificateBody = (pem: string): string => x509Of(pem).raw.toString('base64');

/** Some exports encode the whole PEM text once more, which OpenSSL reads as well as DER. */
function readCertificate(base64: string, position: string): Certificate {
  try {
    const certificate = new X509Certificate(Buffer.from(base64, 'base64'));
    // A key that cannot be loaded should fail now, not at a sign-in.
    void certificate.publicKey;
    return describeCertificate(certificate.toString());
  } catch {
    throw failSaml(
      'invalid_certificate',
      `${position} is not an X.509 certificate in PEM or base64, or is cut short.`,
    );
  }
}

/** With no PEM lines, only the length in each one's DER header shows where the next begins. */
function splitBare(text: string): string[] {
  const blocks: string[] = [];
  for (let rest = text.replace(/[^\w+/=]/g, ''); /^MI[\w+/]{6}/.test(rest);) {
    const bytes = 4 + Buffer.from(rest.slice(0, 8), 'base64').readUInt16BE(2);
    blocks.push(rest.slice(0, Math.ceil((bytes * 4) / 3)));
    rest = rest.slice(Math.ceil((bytes * 4) / 3)).replace(/^=+/, '');
  }
  return blocks.length ? blocks : [text];
}

function splitBlocks(text: string): string[] {
  const parts = text.split(PEM_LINE);
  if (parts.length === 1) return splitBare(text);
  if (parts.length % 2 === 0) {
    throw failSaml('invalid_certificate', 'A certificate lacks its BEGIN or END line. Copy all of it.');
  }
  return parts.filter((_, index) => index % 2 === 1);
}

export function distinctCertificates(certificates: Certificate[]): Certificate[] {
  const distinct = [...new Map(certificates.map((each) => [each.fingerprint, each])).values()];
  if (distinct.length > MAX_CERTIFICATES) {
    throw failSaml('invalid_certificate', `A connection can have at most ${MAX_CERTIFICATES} certificates.`);
  }
  return distinct;
}

/** Reads one or more certificates as people paste them: indented, on one line, with `\n` spelt out, or bare. */
export function parseCertificates(pasted: string): Certificate[] {
  if (pasted.length > MAX_TEXT_LENGTH) {
    throw failSaml(
      'invalid_certificate',
      `The text is over ${MAX_TEXT_LENGTH} characters: too long for certificates.`,
    );
  }
  if (pasted.includes('PRIVATE KEY')) {
    throw failSaml(
      'invalid_certificate',
      'That holds a private key, which must stay at the IdP. Give only the certificate.',
    );
  }
  const blocks = splitBlocks(pasted.replace(/(\\r)?\\n/g, '\n').trim());
  return distinctCertificates(
    blocks.map((block, index) =>
      readCertificate(block, blocks.length > 1 ? `Certificate ${index + 1}` : 'The text'),
    ),
  );
}
