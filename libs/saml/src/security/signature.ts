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

/** RFC 8017 9.1.2: the padded message starts with zeros, under a mask that is made from the hash at its end. */
function hasPssPadding(key: KeyObject, value: Buffer): boolean {
  const padded = publicDecrypt({ key, padding: constants.RSA_NO_PADDING }, value);
  const mask = hash('sha256', Buffer.concat([padded.subarray(-33, -1), Buffer.alloc(4)]), 'buffer');
  return padded.subarray(1, 32).equals(mask.subarray(1));
}

/**
 * A signature's padding comes out right under the signer's key alone. For one RSA operation, that picks the
 * certificate and turns away a stranger's message, where verifying takes several passes over the document.
 * It proves nothing about what was signed.
 */
function mayHaveSigned(key: KeyObject, value: Buffer, algorithm: string | null): boolean {
  try {
    return algorithm === RSA_PSS_SHA256 ? hasPssPadding(key, value) : Boolean(publicDecrypt(key, value));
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
  // Several certificates may hold one key.
  const signer = signers.find(isClaimed) ?? signers[0];
  if (!signer && !idp.certificates.map(x509Of).some(isClaimed)) {
    throw new Rejection(
      'unknown_certificate',
      expected,
      claimed ? signedWith(claimed) : 'signed with another key',
    );
  }

  let fault = `a signature that does not match the ${element.localName}`;
  try {
    // node-saml hands the key on to node:crypto, which takes a parsed one. Only xml-crypto's PSS needs the text.
    const key = algorithm === RSA_PSS_SHA256 ? signer?.toString() : signer?.publicKey;
    const signed = signer && getVerifiedXml(text, element, [key as string]);
    if (signed) {
      return {
        element: buildTree(signed).root,
        finding: { expected, received: signedWith(signer.fingerprint256) },
      };
    }
  } catch (error) {
    fault = (error as Error).message;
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
