import { constants, hash, publicDecrypt, verify, type KeyObject, type X509Certificate } from 'node:crypto';
import { getVerifiedXml } from '@node-saml/node-saml/lib/xml.js';
import { Rejection, type Finding } from '../checks/check.js';
import type { IdentityProvider } from '../parties.js';
import { attribute, bytesOf, child, descendants, DSIG } from '../xml/dom.js';
import { buildTree } from '../xml/parse.js';
import { DIGESTS, lookUp, lookUpSigning, RSA_PSS_SHA256, SIGNATURES, TRANSFORMS } from './algorithms.js';
import { x509Of } from './key-cache.js';

export const signatureOf = (element: Element): Element | undefined => child(element, DSIG, 'Signature');

const expectedSigner = ({ certificates }: IdentityProvider): string =>
  certificates.length
    ? `signed with the certificate ${certificates.map((pem) => x509Of(pem).fingerprint256).join(' or ')}`
    : 'a signing certificate on the connection, which has none';

const signedWith = (fingerprint: string): string => `signed with the certificate ${fingerprint}`;

export const unsigned = (idp: IdentityProvider): Rejection =>
  new Rejection('missing_signature', expectedSigner(idp), 'no signature');

/**
 * PKCS #1 v1.5 padding comes out right under the signer's key alone. That picks the certificate for the price
 * of one RSA operation, where a wrong guess would cost several passes over the document.
 */
function mayHaveSigned(key: KeyObject, value: Buffer, algorithm: string | null): boolean {
  if (key.asymmetricKeyType !== 'rsa') return false;
  try {
    return algorithm === RSA_PSS_SHA256 || Boolean(publicDecrypt(key, value));
  } catch {
    return false;
  }
}

const candidates = (idp: IdentityProvider, value: Buffer, algorithm: string | null): X509Certificate[] =>
  idp.certificates.map(x509Of).filter(({ publicKey }) => mayHaveSigned(publicKey, value, algorithm));

/** The fingerprint of the certificate in KeyInfo. It is the sender's claim, and earns no trust. */
function claimedSigner(signature: Element): string | undefined {
  const [certificate] = descendants(signature, 'X509Certificate');
  return (
    certificate &&
    hash('sha256', bytesOf(certificate))
      .toUpperCase()
      .replace(/..(?!$)/g, '$&:')
  );
}

/** Looks at any depth, as xml-crypto does, so that it can use no algorithm that was not seen here. */
function signatureAlgorithm(signature: Element, allowSha1: boolean): string | null {
  const named = (...names: string[]): (string | null)[] =>
    descendants(signature, ...names).map((method) => attribute(method, 'Algorithm'));
  const [first = null, ...others] = named('SignatureMethod');
  for (const uri of [first, ...others]) lookUpSigning(SIGNATURES, uri, allowSha1);
  for (const uri of named('DigestMethod')) lookUpSigning(DIGESTS, uri, allowSha1);
  for (const uri of named('CanonicalizationMethod', 'Transform')) lookUp(TRANSFORMS, uri);
  return first;
}

export interface VerifiedElement {
  /** Parsed from the very bytes that the signature covers. Read nothing from the element that was passed in. */
  element: Element;
  finding: Finding;
}

/** Verifies the enveloped signature of an element of the document `text`. */
export function verifyElement(text: string, element: Element, idp: IdentityProvider): VerifiedElement {
  const signature = signatureOf(element);
  if (!signature) throw unsigned(idp);
  const algorithm = signatureAlgorithm(signature, idp.allowSha1);
  const expected = expectedSigner(idp);
  const claimed = claimedSigner(signature);
  const isClaimed = ({ fingerprint256 }: X509Certificate): boolean => fingerprint256 === claimed;
  const signers = candidates(idp, bytesOf(child(signature, DSIG, 'SignatureValue')), algorithm);
  if (!signers.length && !idp.certificates.map(x509Of).some(isClaimed)) {
    throw new Rejection(
      'unknown_certificate',
      expected,
      claimed ? signedWith(claimed) : 'signed with another key',
    );
  }

  let fault = `a signature that does not match the ${element.localName}`;
  for (const signer of signers.sort((a, b) => Number(isClaimed(b)) - Number(isClaimed(a)))) {
    // node-saml hands the key on to node:crypto, which takes a parsed one. Only xml-crypto's PSS needs the text.
    const key = algorithm === RSA_PSS_SHA256 ? signer.toString() : (signer.publicKey as unknown as string);
    let signed: string | null = null;
    try {
      signed = getVerifiedXml(text, element, [key]);
    } catch (error) {
      fault = (error as Error).message;
    }
    if (signed) {
      return {
        element: buildTree(signed).root,
        finding: { expected, received: signedWith(signer.fingerprint256) },
      };
    }
  }
  throw new Rejection('invalid_signature', expected, fault);
}

export interface QuerySignature {
  /** The parameters as they were encoded, in the order of SAML bindings 3.4.4.1. */
  octets: string;
  algorithm: string | null;
  value: Buffer;
}

export function verifyQuery({ octets, algorithm, value }: QuerySignature, idp: IdentityProvider): Finding {
  const digest = lookUpSigning(SIGNATURES, algorithm, idp.allowSha1);
  const padding =
    algorithm === RSA_PSS_SHA256 ? constants.RSA_PKCS1_PSS_PADDING : constants.RSA_PKCS1_PADDING;
  const expected = expectedSigner(idp);
  const signers = candidates(idp, value, algorithm);
  if (!signers.length) throw new Rejection('unknown_certificate', expected, 'signed with another key');
  const signer = signers.find(({ publicKey: key }) =>
    verify(digest, Buffer.from(octets), { key, padding }, value),
  );
  if (!signer)
    throw new Rejection('invalid_signature', expected, 'a signature that does not match the query');
  return { expected, received: signedWith(signer.fingerprint256) };
}
