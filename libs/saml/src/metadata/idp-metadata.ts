import { Failure } from '#libs/failures';
import { Rejection } from '../checks/check.js';
import { failSaml } from '../failures.js';
import { MAX_CERTIFICATES, METADATA_LIMITS } from '../limits.js';
import type { Binding, Endpoints, IdentityProvider } from '../parties.js';
import { attribute, BINDING_URIS, children, descendants, METADATA, PROTOCOL, textOf } from '../xml/dom.js';
import { parseXml } from '../xml/parse.js';
import { distinctCertificates, parseCertificates } from './certificates.js';

export type IdpMetadata = Omit<IdentityProvider, 'allowSha1'>;

const MAX_ENTITY_ID_LENGTH = 1024;
/** A byte-order mark that was read as Latin-1, or the sentence that browsers show above XML. */
const PREAMBLE = /^\s*(?:\u00ef\u00bb\u00bf|This XML file does not appear[^<]*)/;

const invalid = (detail: string): Failure => failSaml('invalid_metadata', detail);

function parse(pasted: string): Element {
  const xml = pasted.replace(PREAMBLE, '').trim();
  if (!xml) throw invalid('The metadata is empty.');
  if (/^https?:\/\/\S+$/.test(xml))
    throw invalid('That is a URL. Give it as metadataUrl, or paste the XML that it serves.');
  if (/^<(!doctype )?html/i.test(xml))
    throw invalid('That is a web page, perhaps a sign-in page, and not SAML metadata.');
  if (xml.startsWith('-----BEGIN'))
    throw invalid('That is a certificate and not SAML metadata. Give it in certificates.');
  try {
    return parseXml(xml, METADATA_LIMITS).root;
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    throw invalid(`The metadata cannot be read. ${error.message}`);
  }
}

function entitiesIn(element: Element): Element[] {
  if (element.namespaceURI === METADATA && element.localName === 'EntityDescriptor') return [element];
  return ['EntityDescriptor', 'EntitiesDescriptor']
    .flatMap((name) => children(element, METADATA, name))
    .flatMap(entitiesIn);
}

const idpRoleOf = (entity: Element): Element | undefined =>
  children(entity, METADATA, 'IDPSSODescriptor').find((role) =>
    (attribute(role, 'protocolSupportEnumeration') ?? PROTOCOL).includes(PROTOCOL),
  );

function chooseIdp(root: Element, wanted?: string): Element {
  const entities = entitiesIn(root);
  if (!entities.length) {
    throw invalid(
      `Expected an EntityDescriptor in the namespace ${METADATA}, but the XML is a <${root.localName}>.`,
    );
  }
  const idps = entities.filter(idpRoleOf);
  const chosen = idps.length === 1 ? idps[0] : idps.find((idp) => attribute(idp, 'entityID') === wanted);
  if (chosen) return chosen;
  if (idps.length) {
    const some = idps.slice(0, 5).map((idp) => attribute(idp, 'entityID'));
    throw invalid(
      `The metadata describes ${idps.length} IdPs. Name one in idpEntityId, such as: ${some.join(', ')}.`,
    );
  }
  throw invalid(
    entities.some((entity) => children(entity, METADATA, 'SPSSODescriptor').length)
      ? "That is a service provider's metadata. Give the IdP's instead."
      : 'The metadata describes no SAML 2.0 IdP: it has no IDPSSODescriptor for that protocol.',
  );
}

function endpoints(role: Element, service: string, field = 'Location'): Endpoints {
  const urlFor = (binding: Binding): string | null => {
    const offered = children(role, METADATA, service).find(
      (each) => attribute(each, 'Binding') === BINDING_URIS[binding],
    );
    const url = attribute(offered, field);
    // Browsers are sent there, so it must not be a `javascript:` URL or the like.
    if (url === null || (/^https?:\/\//i.test(url) && URL.canParse(url))) return url;
    throw invalid(`The ${field} of ${service} must be an http or https URL, but is: ${url}`);
  };
  return { redirect: urlFor('redirect'), post: urlFor('post') };
}

/** A key without `use` serves both purposes. Where a key has a chain, the rest of it is its issuers, who may not sign. */
function signingCertificates(role: Element): string[] {
  const texts = children(role, METADATA, 'KeyDescriptor')
    .filter((key) => attribute(key, 'use') !== 'encryption')
    .map((key) => textOf(descendants(key, 'X509Certificate')[0]));
  const distinct = [...new Set(texts)].filter(Boolean).slice(0, 4 * MAX_CERTIFICATES);
  try {
    return distinctCertificates(distinct.flatMap(parseCertificates)).map(({ pem }) => pem);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    throw invalid(`The metadata's signing certificates cannot be used. ${error.message}`);
  }
}

/** `entityId` only chooses among several IdPs in one file. Dates and any signature on the file are not judged. */
export function parseIdpMetadata(xml: string, entityId?: string): IdpMetadata {
  const entity = chooseIdp(parse(xml), entityId);
  const [id, role] = [attribute(entity, 'entityID'), idpRoleOf(entity)];
  if (!role || !id || id.length > MAX_ENTITY_ID_LENGTH) {
    throw invalid(`The EntityDescriptor needs an entityID of 1 to ${MAX_ENTITY_ID_LENGTH} characters.`);
  }
  const sso = endpoints(role, 'SingleSignOnService');
  if (!sso.redirect && !sso.post) {
    throw invalid('The metadata has no SingleSignOnService with the HTTP-Redirect or HTTP-POST binding.');
  }
  return {
    entityId: id,
    sso,
    slo: endpoints(role, 'SingleLogoutService'),
    sloResponse: endpoints(role, 'SingleLogoutService', 'ResponseLocation'),
    certificates: signingCertificates(role),
    wantsSignedRequests: /^(true|1)$/i.test(attribute(role, 'WantAuthnRequestsSigned') ?? ''),
  };
}
