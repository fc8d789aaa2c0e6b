// node-saml checks that a signature is enveloped and refers to its parent alone, and has xml-crypto verify it.
// xml-crypto takes further algorithms in tables on each SignedXml, but node-saml makes that object itself and
// passes no tables on. So they are set as it loads the signature, the one public step between making and verifying.
// The usual kind of signature is verified there too, on the tree at hand, where xml-crypto would parse the text again.
import { hash } from 'node:crypto';
import { getVerifiedXml } from '@node-saml/node-saml/lib/xml.js';
import { SignedXml } from 'xml-crypto';
import { DIGESTS } from './algorithms.js';
import { CANONICALIZATIONS } from './canonical.js';
import { coveredText, readUsualSignature, type Verify } from './usual-signature.js';

const HASHES = Object.fromEntries(
  Object.entries(DIGESTS.known).map(([uri, name]) => [
    uri,
    class {
      getAlgorithmName = (): string => uri;
      getHash = (xml: string): string => hash(name, xml, 'base64');
    },
  ]),
);

/** Stands in the place of the certificate, which node-saml hands on unread. */
class Trust {
  constructor(
    readonly algorithm: string,
    readonly verify: Verify,
  ) {}
}

class TrustedSignature {
  verifySignature(signedInfo: string, { verify }: Trust, value: string): boolean {
    return verify(signedInfo, Buffer.from(value, 'base64'));
  }
}

const { loadSignature } = SignedXml.prototype;
SignedXml.prototype.loadSignature = function (this: SignedXml, signature): void {
  const trust: unknown = this.publicCert;
  if (trust instanceof Trust) {
    const usual = readUsualSignature(signature as Element);
    if (usual) {
      let covered: string | undefined;
      return void Object.assign(this, {
        getReferences: () => [{ uri: usual.uri }],
        checkSignature: () => (covered = coveredText(usual, trust.verify)) !== undefined,
        getSignedReferences: () => [covered],
      });
    }
    Object.assign(this, {
      SignatureAlgorithms: { [trust.algorithm]: TrustedSignature },
      HashAlgorithms: HASHES,
      CanonicalizationAlgorithms: { ...this.CanonicalizationAlgorithms, ...CANONICALIZATIONS },
    });
  }
  loadSignature.call(this, signature);
};

/** The canonical text that the element's signature covers, if its digest holds and `verify` agrees. */
export const signedXml = (text: string, element: Element, algorithm: string, verify: Verify): string | null =>
  getVerifiedXml(text, element, [new Trust(algorithm, verify) as unknown as string]);
