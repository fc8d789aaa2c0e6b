import { hash } from 'node:crypto';
import { bytesOf, DSIG, elementsIn } from '../xml/dom.js';
import { DIGESTS, ENVELOPED, EXCLUSIVE_C14N, lookUp } from './algorithms.js';
import { exclusiveForm } from './canonical.js';

/** Says whether the value is a trusted key's signature of the canonical SignedInfo. */
export type Verify = (signedInfo: string, value: Buffer) => boolean;

/** What SAML core 5.4 recommends: one reference, the enveloped transform, and exclusive canonicalization throughout. */
export interface UsualSignature {
  signature: Element;
  signedInfo: Element;
  signedInfoPrefixes: string[];
  uri: string;
  prefixes: string[];
  digestAlgorithm: string | null;
  digest: Buffer;
  value: Buffer;
}

/** Its children, if they are these and no others. */
function exactly(parent: Element | undefined, ...names: string[]): Element[] {
  const found = elementsIn(parent);
  const fits = found.every(
    ({ localName, namespaceURI }, at) => localName === names[at] && namespaceURI === DSIG,
  );
  return fits && found.length === names.length ? found : [];
}

/** Nothing, unless the method is exclusive canonicalization. */
function inclusivePrefixesOf(method: Element | undefined): string[] | undefined {
  const [list, ...others] = elementsIn(method);
  if (method?.getAttribute('Algorithm') !== EXCLUSIVE_C14N || others.length) return undefined;
  if (!list) return [];
  if (list.localName !== 'InclusiveNamespaces' || list.namespaceURI !== EXCLUSIVE_C14N) return undefined;
  return list.getAttribute('PrefixList')?.match(/[^ \t\r\n]+/g) ?? [];
}

/** Nothing, if the signature departs from that form in any way. */
export function readUsualSignature(signature: Element): UsualSignature | undefined {
  const withKey = exactly(signature, 'SignedInfo', 'SignatureValue', 'KeyInfo');
  const [signedInfo, value] = withKey.length ? withKey : exactly(signature, 'SignedInfo', 'SignatureValue');
  const [method, , reference] = exactly(signedInfo, 'CanonicalizationMethod', 'SignatureMethod', 'Reference');
  const [transforms, digestMethod, digest] = exactly(reference, 'Transforms', 'DigestMethod', 'DigestValue');
  const [first, second] = exactly(transforms, 'Transform', 'Transform');
  const [signedInfoPrefixes, prefixes] = [inclusivePrefixesOf(method), inclusivePrefixesOf(second)];
  const uri = reference?.getAttribute('URI');
  if (!signedInfo || !digestMethod || !uri || !signedInfoPrefixes || !prefixes) return undefined;
  if (first?.getAttribute('Algorithm') !== ENVELOPED) return undefined;
  return {
    signature,
    signedInfo,
    signedInfoPrefixes,
    uri,
    prefixes,
    digestAlgorithm: digestMethod.getAttribute('Algorithm'),
    digest: bytesOf(digest),
    value: bytesOf(value),
  };
}

/** A second element with the reference's id, or a second copy of the signature, is how signature wrapping begins. */
function standsAlone({ signature, uri, value }: UsualSignature): boolean {
  const [id, signed] = [uri.slice(1), signature.parentNode];
  const isRival = (element: Element): boolean =>
    (element !== signed &&
      Array.from(element.attributes).some((each) => each.value === id && /^id$/i.test(each.localName))) ||
    (element.localName === 'SignatureValue' &&
      element.parentNode !== signature &&
      bytesOf(element).equals(value)) ||
    elementsIn(element).some(isRival);
  return !isRival(signature.ownerDocument.documentElement);
}

/** The canonical text of the signature's parent, if its digest holds and `verify` agrees. */
export function coveredText(usual: UsualSignature, verify: Verify): string | undefined {
  const { signature, signedInfo, signedInfoPrefixes, prefixes, digestAlgorithm, digest, value } = usual;
  if (!standsAlone(usual)) return undefined;
  const text = exclusiveForm(signature.parentNode as Element, prefixes, signature);
  if (!hash(lookUp(DIGESTS, digestAlgorithm), text, 'buffer').equals(digest)) return undefined;
  return verify(exclusiveForm(signedInfo, signedInfoPrefixes), value) ? text : undefined;
}
