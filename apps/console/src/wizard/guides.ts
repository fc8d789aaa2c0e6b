import type { Connection } from '../api/types';

interface Guide {
  saml: string[];
  /** Where the IdP keeps its metadata. */
  metadata: string;
  /** What to give as the OIDC issuer. */
  issuer?: string;
  /** Null: the IdP has no SCIM client for custom applications. */
  scim?: string[] | null;
}

const USUAL: Required<Guide> = {
  saml: [
    'Create a SAML 2.0 application.',
    'Import the metadata URL, or enter the ACS URL and the entity ID (also called the audience).',
    'Send the email, given name, family name and groups as attributes.',
  ],
  metadata: 'Look for “IdP metadata” in the application that you created.',
  issuer: 'The IdP’s documentation names its issuer.',
  scim: [
    'Turn on SCIM 2.0 provisioning for the application.',
    'Enter the base URL, and a token as the bearer token.',
    'Assign people and groups, and start provisioning.',
  ],
};

const GUIDES: Record<Connection['preset'], Guide> = {
  generic: USUAL,
  okta: {
    saml: [
      'Under Applications, create a SAML 2.0 app integration.',
      'Enter the ACS URL as the single sign-on URL, and the entity ID as the audience URI.',
      'Add the attribute statements email, firstName and lastName, and a group statement named groups.',
    ],
    metadata: 'Copy the metadata URL from the application’s Sign On tab.',
    issuer: 'The issuer is your Okta URL.',
    scim: [
      'In the application’s settings, choose SCIM provisioning.',
      'Under Provisioning, enter the base URL, userName as the unique identifier, and a token under HTTP Header.',
      'Under To App, turn on creating, updating and deactivating users. Push groups too.',
    ],
  },
  entra: {
    saml: [
      'Under Enterprise applications, create your own application and choose SAML single sign-on.',
      'Enter the entity ID as the Identifier, and the ACS URL as the Reply URL.',
      'Keep the default claims. For roles, add a claim of the groups assigned to the application.',
    ],
    metadata: 'Copy the App Federation Metadata Url from the SAML Certificates box.',
    issuer: 'The issuer is https://login.microsoftonline.com/<tenant id>/v2.0.',
    scim: [
      'Under Provisioning, choose automatic provisioning.',
      'Enter the base URL as the Tenant URL, and a token as the Secret Token.',
      'If the anchor in SCIM is externalId, map objectId to it before you start provisioning.',
    ],
  },
  google: {
    saml: [
      'In the Admin console, under Web and mobile apps, add a custom SAML app. Download its metadata.',
      'Enter the ACS URL and the entity ID.',
      'Map the primary email to email, the names to firstName and lastName, and group membership to groups.',
    ],
    metadata: 'Google offers a file, not a URL. Upload it again whenever the certificate changes.',
    issuer: 'The issuer is https://accounts.google.com.',
    scim: null,
  },
  onelogin: {
    saml: [
      'Add the SAML Custom Connector (Advanced), or a SCIM Provisioner with SAML if you will provision too.',
      'Enter the entity ID as the Audience, and the ACS URL as both the ACS URL and the Recipient.',
      'Add the parameters email, firstName, lastName and memberOf, and choose SHA-256 under SSO.',
    ],
    metadata: 'The Issuer URL, under SSO, is the metadata URL.',
  },
  jumpcloud: {
    saml: [
      'Add a custom application with SAML single sign-on.',
      'Enter the entity ID as the SP Entity ID, and the ACS URL.',
      'Add the attributes email, firstName and lastName, and the group attribute as memberOf.',
    ],
    metadata: 'Export the application’s metadata as a file.',
  },
  adfs: {
    saml: [
      'Add a claims-aware relying party trust from the metadata URL.',
      'Send the email address, given name, surname and groups as claims.',
      'Add a rule that turns a claim, such as the UPN, into the Name ID. Without one, AD FS sends none.',
    ],
    metadata: 'It is at https://<host>/FederationMetadata/2007-06/FederationMetadata.xml.',
    scim: null,
  },
  ping: {
    saml: [
      'Add a SAML application (PingFederate: an SP connection) from the metadata URL.',
      'Beside saml_subject, map email, firstname, lastname and group.',
    ],
    metadata: USUAL.metadata,
  },
  keycloak: {
    saml: [
      'Save the document at the metadata URL, and import it as a client.',
      'Add mappers for email, firstName and lastName, and a group list mapper named member.',
    ],
    metadata: 'It is at https://<host>/realms/<realm>/protocol/saml/descriptor.',
    issuer: 'The issuer is https://<host>/realms/<realm>.',
  },
  auth0: {
    saml: [
      'In an application’s Addons, turn on SAML2 Web App, with the ACS URL as the callback URL.',
      'In its settings, set audience to the entity ID and recipient to the ACS URL.',
      'Set signatureAlgorithm to rsa-sha256 and digestAlgorithm to sha256, as Kedge refuses SHA-1.',
    ],
    metadata: 'Copy the Identity Provider Metadata link from the Usage tab.',
    issuer: 'The issuer is https://<tenant domain>/, with the final slash.',
  },
  shibboleth: {
    saml: [
      'Add the metadata URL as a metadata provider.',
      'Release subject-id, mail, givenName and sn to the entity ID, and isMemberOf for groups.',
    ],
    metadata: 'Give your IdP’s own metadata. A whole federation’s is usually too large.',
  },
  authentik: {
    saml: [
      'Create a SAML provider with the ACS URL, and the entity ID as the audience, and an application for it.',
      'Set the binding to Post, choose a signing certificate, and leave the NameID mapping empty.',
    ],
    metadata: 'Copy the provider’s metadata download URL.',
    issuer: 'The issuer is https://<host>/application/o/<slug>/.',
  },
};

const OIDC = [
  'Create an OpenID Connect web application that uses the authorization code flow.',
  'Register the redirect URI.',
  'Keep its client ID and secret for the next step.',
];

const ASSIGN = 'Give yourself access to the application, so that you can test it.';

/** What to do at the IdP. It follows docs/idps. */
export function guideFor({ preset, protocol }: Connection): {
  steps: string[];
  details: string;
  scim: string[] | null;
} {
  const { saml, metadata, issuer, scim } = { ...USUAL, ...GUIDES[preset] };
  return protocol === 'saml'
    ? { steps: [...saml, ASSIGN], details: metadata, scim }
    : { steps: [...OIDC, ASSIGN], details: issuer, scim };
}
