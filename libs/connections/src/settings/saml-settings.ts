import type { Binding, Certificate, Endpoints, IdentityProvider, ServiceProvider } from '#libs/saml';
import type { ConnectionUrls } from './urls.js';

/** What an IdP's metadata says of it, or an admin in its place. */
export interface IdpDetails {
  idpEntityId: string | null;
  sso: Endpoints;
  slo: Endpoints;
  sloResponse: Endpoints | null;
  certificates: Certificate[];
  idpWantsSignedRequests: boolean;
}

/** As stored. */
export interface SamlSettings extends IdpDetails {
  metadataUrl: string | null;
  /** Null: Redirect, if the IdP offers it. */
  ssoBinding: Binding | null;
  signRequests: boolean;
  allowIdpInitiated: boolean;
  allowSha1: boolean;
  /** Null: Kedge's own. */
  spEntityId: string | null;
  acsUrl: string | null;
}

export interface SamlSide {
  /** Null until its entity id is known. */
  idp: IdentityProvider | null;
  sp: ServiceProvider;
  allowIdpInitiated: boolean;
  settings: SamlSettings;
}

export const NO_ENDPOINTS: Endpoints = { redirect: null, post: null };

export const BLANK_SAML: SamlSettings = {
  idpEntityId: null,
  sso: NO_ENDPOINTS,
  slo: NO_ENDPOINTS,
  sloResponse: null,
  certificates: [],
  idpWantsSignedRequests: false,
  metadataUrl: null,
  ssoBinding: null,
  signRequests: false,
  allowIdpInitiated: false,
  allowSha1: false,
  spEntityId: null,
  acsUrl: null,
};

/** The sign-in endpoints, narrowed to the binding that the admin chose. */
export const ssoEndpointsOf = ({ sso, ssoBinding }: SamlSettings): Endpoints =>
  ssoBinding ? { ...NO_ENDPOINTS, [ssoBinding]: sso[ssoBinding] ?? sso.redirect ?? sso.post } : sso;

function idpOf(settings: SamlSettings): IdentityProvider | null {
  if (!settings.idpEntityId) return null;
  return {
    entityId: settings.idpEntityId,
    sso: ssoEndpointsOf(settings),
    slo: settings.slo,
    ...(settings.sloResponse && { sloResponse: settings.sloResponse }),
    certificates: settings.certificates.map(({ pem }) => pem),
    wantsSignedRequests: settings.idpWantsSignedRequests || settings.signRequests,
    allowSha1: settings.allowSha1,
  };
}

export const samlSideOf = (settings: SamlSettings, urls: ConnectionUrls): SamlSide => ({
  idp: idpOf(settings),
  sp: {
    entityId: settings.spEntityId ?? urls.spMetadataUrl,
    acsUrl: settings.acsUrl ?? urls.acsUrl,
    sloUrl: urls.sloUrl,
  },
  allowIdpInitiated: settings.allowIdpInitiated,
  settings,
});
