import { randomUUID } from 'node:crypto';
import type { Application } from '../support/application.js';
import { createIdp, type IdpSettings } from '../support/idp.js';
import type { Kedge } from '../support/kedge.js';
import { ENTERPRISE, scimClient } from '../support/scim.js';

/** An organization with a verified domain and a working connection, and the means to send people through it. */
export async function createCustomer(
  kedge: Kedge,
  app: Application,
  {
    name = 'Northwind',
    domain = `${randomUUID().slice(0, 8)}.example`,
    connectionName = 'Okta',
    policy = {},
    idpSettings = {} as Partial<IdpSettings>,
  } = {},
) {
  const idp = await createIdp(idpSettings);
  const organization = await kedge.ok('POST', '/organizations', { name });
  const path = `/organizations/${organization.id}`;
  const connection = await kedge.ok('POST', `${path}/connections`, {
    name: connectionName,
    preset: 'okta',
    saml: { metadataXml: idp.metadata() },
    policy,
  });
  await kedge.ok('POST', `${path}/domains`, { domain, verified: true, enforceSso: true });
  const scim = await scimClient(kedge, connection);
  const emailOf = (fullName: string) => `${fullName.toLowerCase().replaceAll(' ', '.')}@${domain}`;

  return {
    organization,
    connection,
    idp,
    scim,
    emailOf,
    signIn(fullName: string, attributes: object = {}, response: object = {}) {
      const [firstName, lastName] = fullName.split(' ');
      const email = emailOf(fullName);
      return app.signIn(connection, idp, {
        nameId: email,
        attributes: { email, firstName, lastName, ...attributes },
        ...response,
      });
    },
    push(fullName: string, { department, ...more }: Record<string, unknown> = {}) {
      const [givenName, familyName] = fullName.split(' ');
      return scim.createUser(emailOf(fullName), {
        externalId: `00u${randomUUID().slice(0, 8)}`,
        name: { givenName, familyName },
        [ENTERPRISE]: { department },
        ...more,
      });
    },
    user: async (fullName: string) =>
      (await kedge.ok('GET', `/users?connectionId=${connection.id}&email=${emailOf(fullName)}`)).data[0],
    portalLink: (linkName = 'IT desk') => kedge.ok('POST', `${path}/portal-links`, { name: linkName }),
  };
}

export type Customer = Awaited<ReturnType<typeof createCustomer>>;
