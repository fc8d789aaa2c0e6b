import { sign } from 'node:crypto';
import { deflateRawSync } from 'node:zlib';
import { ALGORITHMS, signXml, type Signing } from './protection.js';
import { EMAIL_FORMAT } from './response.js';
import { escape, issuerTag, NAMESPACES, newId, statusTag, tag } from './xml.js';

/** A GET of `url`, or a POST of `fields` to it. */
export interface Delivery {
  url: string;
  fields?: Record<string, string>;
}

export interface LogoutParts extends Signing {
  issuer: string;
  /** The service provider's logout URL. */
  sloUrl: string;
  /** Default: `redirect`. */
  binding?: 'redirect' | 'post';
  signed?: boolean;
  id?: string;
  now?: Date;
  /** Default: `sloUrl`. */
  destination?: string | null;
  relayState?: string | null;
  /** Rewrites the message before it is signed. */
  edit?: (xml: string) => string;
}

export interface LogoutRequestParts extends LogoutParts {
  nameId: string;
  nameIdFormat?: string | null;
  sessionIndex?: string;
  notOnOrAfter?: Date;
}

export interface LogoutResponseParts extends LogoutParts {
  inResponseTo: string;
  status?: string;
}

function deliver(field: 'SAMLRequest' | 'SAMLResponse', written: string, parts: LogoutParts): Delivery {
  const { sloUrl, signed = true, algorithm = 'sha256', relayState } = parts;
  const xml = parts.edit?.(written) ?? written;
  const relay: Record<string, string> = relayState ? { RelayState: relayState } : {};
  if (parts.binding === 'post') {
    const message = Buffer.from(signed ? signXml(xml, parts) : xml).toString('base64');
    return { url: sloUrl, fields: { [field]: message, ...relay } };
  }
  const query = new URLSearchParams({ [field]: deflateRawSync(xml).toString('base64'), ...relay });
  if (signed) {
    query.set('SigAlg', ALGORITHMS[algorithm][0]);
    query.set(
      'Signature',
      sign(algorithm, Buffer.from(String(query)), parts.keys.privateKey).toString('base64'),
    );
  }
  return { url: `${sloUrl}?${query}` };
}

function header(parts: LogoutParts): Parameters<typeof tag>[1] {
  const { id = newId(), now = new Date(), destination = parts.sloUrl } = parts;
  return { ...NAMESPACES, ID: id, Version: '2.0', IssueInstant: now, Destination: destination };
}

export function logoutRequest(parts: LogoutRequestParts): Delivery {
  const { nameIdFormat = EMAIL_FORMAT, sessionIndex } = parts;
  const xml = tag(
    'samlp:LogoutRequest',
    { ...header(parts), NotOnOrAfter: parts.notOnOrAfter },
    issuerTag(parts.issuer),
    tag('saml:NameID', { Format: nameIdFormat }, escape(parts.nameId)),
    sessionIndex && tag('samlp:SessionIndex', {}, escape(sessionIndex)),
  );
  return deliver('SAMLRequest', xml, parts);
}

export function logoutResponse(parts: LogoutResponseParts): Delivery {
  const xml = tag(
    'samlp:LogoutResponse',
    { ...header(parts), InResponseTo: parts.inResponseTo },
    issuerTag(parts.issuer),
    statusTag(parts.status ?? 'Success'),
  );
  return deliver('SAMLResponse', xml, parts);
}
