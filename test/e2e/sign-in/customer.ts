import { randomUUID } from 'node:crypto';
import { createIdp, type IdpSettings } from '../../support/idp.js';
import type { Kedge } from '../../support/kedge.js';
import { createTenant, type TenantOptions } from '../../support/tenant.js';

/** A tenant with a verified domain and a SAML IdP, and two of its employees. */
export async function createCustomer(
  kedge: Kedge,
  options: TenantOptions = {},
  idpSettings: Partial<IdpSettings> = {},
) {
  const idp = await createIdp(idpSettings);
  const domain = `${randomUUID().slice(-12)}.example`;
  const tenant = await createTenant(kedge, {
    domain,
    ...options,
    saml: { metadataXml: idp.metadata(), ...options.saml },
  });
  const person = (name: string, attributes: Record<string, string | string[]> = {}) => ({
    nameId: `${name}@${domain}`,
    attributes: { email: `${name}@${domain}`, firstName: name, lastName: 'Tester', ...attributes },
  });
  const path = `/connections/${tenant.connection.id}`;
  return {
    ...tenant,
    idp,
    path,
    person,
    ada: person('ada'),
    bob: person('bob'),
    log: async (query = '') => (await kedge.ok('GET', `${path}/sign-ins${query}`)).data,
    /** What sign-ins have left in the directory and among the sessions. */
    async traces() {
      const count = (table: string) => `(select count(*)::int from ${table} where connection_id = $1)`;
      const sql = `select ${count('people')} people, ${count('sign_in_sessions')} sessions`;
      return (await kedge.sql(sql, [tenant.connection.id]))[0];
    },
  };
}

export const NO_TRACES = { people: 0, sessions: 0 };
