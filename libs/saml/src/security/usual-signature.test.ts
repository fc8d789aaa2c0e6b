import fc from 'fast-check';
import { SignedXml } from 'xml-crypto';
import { parties, swap } from '../../test/parties.js';
import { descendants } from '../xml/dom.js';
import { buildTree } from '../xml/parse.js';
import { ENVELOPED, EXCLUSIVE_C14N, RSA_SHA256, SHA256, SIGNATURES } from './algorithms.js';
import { x509Of } from './key-cache.js';
import { hasSigned } from './signature-value.js';
import { coveredText, readUsualSignature } from './usual-signature.js';

const DOCUMENT =
  '<r xmlns="urn:r" xmlns:a="urn:a" xmlns:xs="urn:xs" xmlns:u="urn:u"><a:other ID="_other"/>' +
  '<a:signed ID="_signed" b="2" a="1">\n<a:name t="xs:string">ada<!-- x -->@acme.test</a:name><plain/></a:signed></r>';

function signed(prefixes: string[] = [], canonicalization = EXCLUSIVE_C14N) {
  const signer = new SignedXml({
    privateKey: parties.testIdp.settings.keys.privateKey.export({ type: 'pkcs8', format: 'pem' }),
    signatureAlgorithm: RSA_SHA256,
    canonicalizationAlgorithm: canonicalization,
    inclusiveNamespacesPrefixList: prefixes,
  });
  const xpath = "//*[@ID='_signed']";
  const transforms = [ENVELOPED, canonicalization];
  signer.addReference({
    xpath,
    digestAlgorithm: SHA256,
    transforms,
    inclusiveNamespacesPrefixList: prefixes,
  });
  signer.computeSignature(DOCUMENT, { location: { reference: xpath, action: 'prepend' } });
  return signer.getSignedXml();
}

const signatureIn = (xml: string) => descendants(buildTree(xml).root, 'Signature')[0];

function ours(xml: string) {
  const { publicKey } = x509Of(parties.testIdp.certificate);
  const usual = readUsualSignature(signatureIn(xml));
  return (
    usual &&
    coveredText(usual, (text, value) => hasSigned(publicKey, SIGNATURES.known[RSA_SHA256], value, text))
  );
}

function xmlCrypto(xml: string) {
  const verifier = new SignedXml({ publicCert: parties.testIdp.certificate });
  verifier.loadSignature(signatureIn(xml));
  return verifier.checkSignature(xml) ? verifier.getSignedReferences()[0] : undefined;
}

const unlessItThrows = (work: () => string | undefined) => {
  try {
    return work();
  } catch {
    return undefined;
  }
};

it.each([[[]], [['xs']], [['#default', 'u', 'unknown']]])(
  'covers what xml-crypto does, with the prefixes %j',
  (prefixes) => {
    const xml = signed(prefixes);
    expect(ours(xml)).toContain('>ada@acme.test<');
    expect(ours(xml)).toBe(xmlCrypto(xml));
  },
);

it('leaves the signature where it was', () => {
  const signature = signatureIn(signed());
  const before = String(signature.ownerDocument);
  coveredText(readUsualSignature(signature), () => true);
  expect(String(signature.ownerDocument)).toBe(before);
});

it('leaves any other form to xml-crypto', () => {
  const inclusive = signed([], 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315');
  const twoDigests = swap('</DigestValue>', '$&<DigestValue>AAAA</DigestValue>')(signed());
  for (const xml of [inclusive, twoDigests]) expect(readUsualSignature(signatureIn(xml))).toBeUndefined();
});

it.each([
  ['its id on another element', () => swap('ID="_other"', 'u:Id="_signed"')(signed())],
  ['a copy of its signature', () => swap(/(<a:signed.*?)(<Signature.*<\/Signature>)/s, '$2$1$2')(signed())],
])('refuses a document with %s', (_name, make) => {
  const signature = descendants(buildTree(make()).root, 'Signature').at(-1);
  expect(coveredText(readUsualSignature(signature), () => true)).toBeUndefined();
});

it('takes no altered document that xml-crypto would refuse or read otherwise', () => {
  const xml = signed(['xs']);
  const pieces = [
    '',
    'x',
    ' ',
    '<!--x-->',
    '<?x y?>',
    '<![CDATA[x]]>',
    '<a:x/>',
    ' xmlns:xs="urn:v"',
    ' Id="_signed"',
  ];
  const edit = fc.tuple(fc.nat(xml.length), fc.nat(2), fc.constantFrom(...pieces));
  let taken = 0;
  fc.assert(
    fc.property(edit, ([at, length, piece]) => {
      const altered = xml.slice(0, at) + piece + xml.slice(at + length);
      const covered = unlessItThrows(() => ours(altered));
      if (covered === undefined) return;
      taken++;
      expect(covered).toBe(ours(xml));
      expect(covered).toBe(xmlCrypto(altered));
    }),
    { seed: 7644, numRuns: 600 },
  );
  expect(taken).toBeGreaterThan(10);
});
