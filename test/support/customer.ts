import type { Application } from './application.js';
import { createIdp, type AnswerOptions } from './idp.js';
import type { Kedge } from './kedge.js';
import { scimClient } from './scim.js';
import { createTenant, type TenantOptions } from './tenant.js';

/** Follows a list's cursor to its end. */
export async function listAll(kedge: Kedge, path: string) {
  const all = [];
  for (let cursor = ''; ;) {
    const { data, nextCursor } = await kedge.ok('GET', `${path}&limit=1000${cursor && `&cursor=${cursor}`}`);
    all.push(...data);
    if (!nextCursor || !data.length) return all;
    cursor = nextCursor;
  }
}

/** An organization whose IdP signs people in to `app` and pushes SCIM, with short ways to look at the result. */
export async function createCustomer(
  kedge: Kedge,
  app: Application,
  options: TenantOptions = {},
  organizationId?: string,
) {
  const idp = await createIdp();
  const settings = { ...options, saml: { metadataXml: idp.metadata(), ...options.saml } };
  const connection = organizationId
    ? await kedge.ok('POST', `/organizations/${organizationId}/connections`, { name: 'Second', ...settings })
    : (await createTenant(kedge, settings)).connection;
  const path = `/connections/${connection.id}`;
  const list = (what: string, query = '') =>
    listAll(kedge, `/${what}?connectionId=${connection.id}${query && `&${query}`}`);

  return {
    idp,
    connection,
    path,
    scim: await scimClient(kedge, connection),
    signIn: (nameId: string, attributes: AnswerOptions['attributes'] = {}) =>
      app.signIn(connection, idp, { nameId, attributes }),
    user: (id: string) => kedge.ok('GET', `/users/${id}`),
    users: (query?: string) => list('users', query),
    events: (query?: string) => list('events', query),
    eventTypes: async (userId: string) => (await list('events', `userId=${userId}`)).map(({ type }) => type),
    reviews: (status = 'open') => list('reviews', `status=${status}`),
    /** Resolves the oldest open review. */
    async resolve(action: string) {
      const [review] = await list('reviews', 'status=open');
      return kedge.ok('POST', `/reviews/${review.id}/resolve`, { action });
    },
    setPolicy: (policy: object) => kedge.ok('PATCH', path, { policy }),
    admit: (email: string, more: object = {}) =>
      kedge.ok('POST', '/users', { connectionId: connection.id, email, ...more }),
  };
}

export type Customer = Awaited<ReturnType<typeof createCustomer>>;
