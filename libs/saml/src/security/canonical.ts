import {
  C14nCanonicalization,
  C14nCanonicalizationWithComments,
  ExclusiveCanonicalization,
  ExclusiveCanonicalizationWithComments,
  type NamespacePrefix,
} from 'xml-crypto';

/** Canonical XML 2.2 orders by code point, which UTF-8's bytes keep and a locale does not. */
const compare = (a: string | null, b: string | null): -1 | 0 | 1 =>
  Buffer.compare(Buffer.from(a ?? ''), Buffer.from(b ?? ''));

const ORDER = {
  nsCompare: (a: NamespacePrefix, b: NamespacePrefix): number => compare(a.prefix, b.prefix),
  attrCompare: (a: Attr, b: Attr): number =>
    compare(a.namespaceURI, b.namespaceURI) || compare(a.localName, b.localName),
};

/** xml-crypto's own, by their URIs, with that order. */
export const CANONICALIZATIONS = Object.fromEntries(
  [
    class extends C14nCanonicalization {},
    class extends C14nCanonicalizationWithComments {},
    class extends ExclusiveCanonicalization {},
    class extends ExclusiveCanonicalizationWithComments {},
  ].map((Ordered) => [Object.assign(Ordered.prototype, ORDER).getAlgorithmName(), Ordered]),
);

const EXCLUSIVE = Object.assign(new ExclusiveCanonicalization(), ORDER);

/** The exclusive canonical form of an element where it stands, without its enveloped signature. It makes no copy. */
export function exclusiveForm(element: Element, inclusivePrefixes: string[], signature?: Element): string {
  const ancestorNamespaces = inclusivePrefixes.flatMap((named) => {
    const prefix = named === '#default' ? '' : named;
    const namespaceURI = element.lookupNamespaceURI(prefix);
    return namespaceURI ? { prefix, namespaceURI } : [];
  });
  const next = signature?.nextSibling ?? null;
  if (signature) element.removeChild(signature);
  try {
    return EXCLUSIVE.process(element, {
      inclusiveNamespacesPrefixList: inclusivePrefixes,
      ancestorNamespaces,
    });
  } finally {
    if (signature) element.insertBefore(signature, next);
  }
}
