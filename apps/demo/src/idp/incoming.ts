import { verify } from 'node:crypto';
import { inflateRawSync } from 'node:zlib';
import { DOMParser } from '@xmldom/xmldom';
import { SignedXml } from 'xml-crypto';
import type { Delivery } from './logout.js';

/** An AuthnRequest, LogoutRequest or LogoutResponse from a service provider. */
export interface Incoming {
  type: string;
  xml: string;
  id: string;
  issuer: string;
  relayState: string | null;
  /** Of an AuthnRequest. */
  acsUrl: string;
  forceAuthn: boolean;
  /** Of a LogoutRequest. */
  nameId: string | null;
  sessionIndex: string | null;
  /** Of a LogoutResponse. */
  inResponseTo: string | null;
  isSignedBy(certificate: string): boolean;
}

const parse = (xml: string): Element => new DOMParser().parseFromString(xml, 'text/xml').documentElement;
const descendants = (root: Element, name: string): Element[] =>
  Array.from(root.getElementsByTagNameNS('*', name));

function isXmlSignedBy(xml: string, certificate: string): boolean {
  const [signature] = descendants(parse(xml), 'Signature');
  if (!signature) return false;
  const verifier = new SignedXml({ publicCert: certificate });
  verifier.loadSignature(signature);
  try {
    return verifier.checkSignature(xml);
  } catch {
    return false;
  }
}

function isQuerySignedBy(url: URL, certificate: string): boolean {
  const signed = url.search
    .slice(1)
    .split('&')
    .filter((pair) => /^(SAMLRequest|SAMLResponse|RelayState|SigAlg)=/.test(pair));
  const signature = Buffer.from(url.searchParams.get('Signature') ?? '', 'base64');
  return verify('sha256', Buffer.from(signed.join('&')), certificate, signature);
}

export function readMessage({ url, fields }: Delivery): Incoming {
  const parameters = fields ? new URLSearchParams(fields) : new URL(url).searchParams;
  const encoded = parameters.get('SAMLRequest') ?? parameters.get('SAMLResponse');
  if (!encoded) throw new Error(`No SAML message was sent to ${url}`);
  const bytes = Buffer.from(encoded, 'base64');
  const xml = (fields ? bytes : inflateRawSync(bytes, { maxOutputLength: 100_000 })).toString();
  const root = parse(xml);
  const text = (name: string): string | null => descendants(root, name)[0]?.textContent ?? null;
  return {
    type: root.localName,
    xml,
    id: root.getAttribute('ID') ?? '',
    issuer: text('Issuer') ?? '',
    relayState: parameters.get('RelayState'),
    acsUrl: root.getAttribute('AssertionConsumerServiceURL') ?? '',
    forceAuthn: root.getAttribute('ForceAuthn') === 'true',
    nameId: text('NameID'),
    sessionIndex: text('SessionIndex'),
    inResponseTo: root.getAttribute('InResponseTo') || null,
    isSignedBy: (certificate) =>
      fields ? isXmlSignedBy(xml, certificate) : isQuerySignedBy(new URL(url), certificate),
  };
}

export interface SpMetadata {
  entityId: string;
  acsUrl: string;
  sloUrl: string;
  /** PEM, in the order published. */
  signing: string[];
  encryption: string[];
}

export function readSpMetadata(xml: string): SpMetadata {
  const root = parse(xml);
  const location = (name: string): string => descendants(root, name)[0]?.getAttribute('Location') ?? '';
  const certificates = (use: string): string[] =>
    descendants(root, 'KeyDescriptor')
      .filter((key) => key.getAttribute('use') === use)
      .flatMap((key) => descendants(key, 'X509Certificate'))
      .map(({ textContent }) => `-----BEGIN CERTIFICATE-----\n${textContent}\n-----END CERTIFICATE-----\n`);
  return {
    entityId: root.getAttribute('entityID') ?? '',
    acsUrl: location('AssertionConsumerService'),
    sloUrl: location('SingleLogoutService'),
    signing: certificates('signing'),
    encryption: certificates('encryption'),
  };
}
