// An IdP that writes its assertions in canonical form, so that signing one takes little from the two servers' cores.
import { hash, randomUUID, sign } from 'node:crypto';
import { inflateRawSync } from 'node:zlib';
import { certificateBody, createKeyPair, TestIdp } from '../../dist/apps/demo/src/idp/index.js';

const ISSUER = 'https://idp.test/bench';
const SAML = 'urn:oasis:names:tc:SAML:2.0';
const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
const C14N = 'http://www.w3.org/2001/10/xml-exc-c14n#';

const keys = await createKeyPair();

export const metadataXml = new TestIdp({ entityId: ISSUER, ssoUrl: 'https://idp.test/sso', keys }).metadata();

/** Canonical XML has its attributes in order, and no empty-element tags. */
const tag = (name, attributes, ...children) =>
  `<${name}${Object.entries(attributes)
    .map(([key, value]) => ` ${key}="${value}"`)
    .join('')}>${children.join('')}</${name}>`;

function signature(id, assertion) {
  const algorithm = (name, Algorithm) => tag(name, { Algorithm });
  const signedInfo = tag(
    'SignedInfo',
    { xmlns: DSIG },
    algorithm('CanonicalizationMethod', C14N),
    algorithm('SignatureMethod', 'http://www.w3.org/2001/04/xmldsig-more#rsa-sha256'),
    tag(
      'Reference',
      { URI: `#${id}` },
      tag(
        'Transforms',
        {},
        algorithm('Transform', `${DSIG}enveloped-signature`),
        algorithm('Transform', C14N),
      ),
      algorithm('DigestMethod', 'http://www.w3.org/2001/04/xmlenc#sha256'),
      tag('DigestValue', {}, hash('sha256', assertion, 'base64')),
    ),
  );
  const value = tag(
    'SignatureValue',
    {},
    sign('sha256', Buffer.from(signedInfo), keys.privateKey).toString('base64'),
  );
  const keyInfo = tag(
    'KeyInfo',
    {},
    tag('X509Data', {}, tag('X509Certificate', {}, certificateBody(keys.certificate))),
  );
  return tag('Signature', { xmlns: DSIG }, signedInfo, value, keyInfo);
}

/** Answers the AuthnRequest in a redirect's URL. Returns where the browser posts, and what. */
export function answer(location, email, groupCount) {
  const query = new URL(location).searchParams;
  const request = inflateRawSync(Buffer.from(query.get('SAMLRequest'), 'base64')).toString();
  const [InResponseTo, acsUrl, audience] = [/ ID="(.*?)"/, /ServiceURL="(.*?)"/, /Issuer[^>]*>(.*?)</].map(
    (pattern) => pattern.exec(request)[1],
  );
  const [ID, now, NotOnOrAfter] = [
    `_${randomUUID()}`,
    new Date().toISOString(),
    new Date(Date.now() + 300_000).toISOString(),
  ];
  const groups = Array.from({ length: groupCount }, (_, at) => `group-${at}`);
  const attributes = Object.entries({ email: [email], firstName: ['Ada'], lastName: ['Example'], groups });
  const issuer = tag('Issuer', {}, ISSUER);
  const statements = [
    tag(
      'Subject',
      {},
      tag('NameID', { Format: 'urn:oasis:names:tc:SAML:1.1:nameid-format:emailAddress' }, email),
      tag(
        'SubjectConfirmation',
        { Method: `${SAML}:cm:bearer` },
        tag('SubjectConfirmationData', { InResponseTo, NotOnOrAfter, Recipient: acsUrl }),
      ),
    ),
    tag(
      'Conditions',
      { NotBefore: now, NotOnOrAfter },
      tag('AudienceRestriction', {}, tag('Audience', {}, audience)),
    ),
    tag(
      'AuthnStatement',
      { AuthnInstant: now, SessionIndex: ID },
      tag('AuthnContext', {}, tag('AuthnContextClassRef', {}, `${SAML}:ac:classes:Password`)),
    ),
    tag(
      'AttributeStatement',
      {},
      ...attributes.map(([Name, values]) =>
        tag('Attribute', { Name }, ...values.map((value) => tag('AttributeValue', {}, value))),
      ),
    ),
  ];
  const assertion = (signed = '') =>
    tag(
      'Assertion',
      { xmlns: `${SAML}:assertion`, ID, IssueInstant: now, Version: '2.0' },
      issuer,
      signed,
      ...statements,
    );
  const response = tag(
    'samlp:Response',
    {
      'xmlns:samlp': `${SAML}:protocol`,
      Destination: acsUrl,
      ID: `${ID}-r`,
      InResponseTo,
      IssueInstant: now,
      Version: '2.0',
    },
    tag('Issuer', { xmlns: `${SAML}:assertion` }, ISSUER),
    tag('samlp:Status', {}, tag('samlp:StatusCode', { Value: `${SAML}:status:Success` })),
    assertion(signature(ID, assertion())),
  );
  return {
    acsUrl,
    form: new URLSearchParams({
      SAMLResponse: Buffer.from(response).toString('base64'),
      RelayState: query.get('RelayState'),
    }),
  };
}
