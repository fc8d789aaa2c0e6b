import type { Incoming } from './incoming.js';
import { certificateBody, type KeyPair } from './keys.js';
import {
  logoutRequest,
  logoutResponse,
  type Delivery,
  type LogoutRequestParts,
  type LogoutResponseParts,
} from './logout.js';
import { responseXml, type ResponseParts } from './response.js';
import { tag } from './xml.js';

const BINDINGS = { redirect: 'HTTP-Redirect', post: 'HTTP-POST' };

export interface IdpSettings {
  entityId: string;
  ssoUrl: string;
  sloUrl?: string | null;
  keys: KeyPair;
  /** Those that the metadata offers. Default: both. */
  bindings?: ('redirect' | 'post')[];
  wantsSignedRequests?: boolean;
}

/** Parts for which the IdP's own issuer and keys are the defaults. */
type Own<Parts> = Omit<Parts, 'issuer' | 'keys'> & { issuer?: string; keys?: KeyPair };

export type ResponseOptions = Own<ResponseParts>;
export type AnswerOptions = Partial<ResponseParts> & Pick<ResponseParts, 'nameId'>;

/** The SAML side of an IdP, for tests and the demo. It has no server and vouches for whomever it is told to. */
export class TestIdp {
  constructor(readonly settings: IdpSettings) {}

  get entityId(): string {
    return this.settings.entityId;
  }

  get certificate(): string {
    return this.settings.keys.certificate;
  }

  metadata(certificates = [this.certificate]): string {
    const { ssoUrl, sloUrl, bindings = ['redirect', 'post'], wantsSignedRequests = false } = this.settings;
    const service = (name: string, Location: string): string =>
      bindings
        .map((binding) =>
          tag(name, { Binding: `urn:oasis:names:tc:SAML:2.0:bindings:${BINDINGS[binding]}`, Location }),
        )
        .join('');
    const keyInfo = (pem: string): string =>
      tag(
        'KeyInfo',
        { xmlns: 'http://www.w3.org/2000/09/xmldsig#' },
        tag('X509Data', {}, tag('X509Certificate', {}, certificateBody(pem))),
      );
    return tag(
      'EntityDescriptor',
      { xmlns: 'urn:oasis:names:tc:SAML:2.0:metadata', entityID: this.entityId },
      tag(
        'IDPSSODescriptor',
        {
          protocolSupportEnumeration: 'urn:oasis:names:tc:SAML:2.0:protocol',
          WantAuthnRequestsSigned: String(wantsSignedRequests),
        },
        ...certificates.map((pem) => tag('KeyDescriptor', { use: 'signing' }, keyInfo(pem))),
        sloUrl && service('SingleLogoutService', sloUrl),
        service('SingleSignOnService', ssoUrl),
      ),
    );
  }

  /** A response as the SAMLResponse field holds it. Without `inResponseTo` it is IdP-initiated. */
  async response(options: ResponseOptions): Promise<string> {
    return Buffer.from(await responseXml(this.own(options))).toString('base64');
  }

  /** The form with which the browser answers an AuthnRequest. */
  async answer(request: Incoming, options: AnswerOptions): Promise<Required<Delivery>> {
    const { issuer: audience, acsUrl, id: inResponseTo, relayState } = request;
    const SAMLResponse = await this.response({ audience, acsUrl, inResponseTo, ...options });
    return { url: acsUrl, fields: { SAMLResponse, ...(relayState ? { RelayState: relayState } : {}) } };
  }

  logoutRequest(options: Own<LogoutRequestParts>): Delivery {
    return logoutRequest(this.own(options));
  }

  logoutResponse(options: Own<LogoutResponseParts>): Delivery {
    return logoutResponse(this.own(options));
  }

  private own<Options>(options: Options): Options & { issuer: string; keys: KeyPair } {
    return { issuer: this.entityId, keys: this.settings.keys, ...options };
  }
}
