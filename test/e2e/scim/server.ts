import { startKedge, type Kedge } from '../../support/kedge.js';
import { scimClient } from '../../support/scim.js';
import { createTenant, type TenantOptions } from '../../support/tenant.js';

export const CUSTOM = 'urn:example:params:scim:schemas:extension:Badge:2.0:User';

const attribute = (name: string, type: string, more = {}) => ({
  name,
  type,
  multiValued: false,
  caseExact: false,
  ...more,
});

export const BADGE_EXTENSION = {
  id: CUSTOM,
  attributes: [
    attribute('code', 'string', { caseExact: true }),
    attribute('floor', 'integer'),
    attribute('share', 'decimal'),
    attribute('remote', 'boolean'),
    attribute('hired', 'dateTime'),
    attribute('tags', 'string', { multiValued: true }),
  ],
};

/** Starts one server for the file. `tenant` makes an organization whose lifecycle SCIM owns, unless told otherwise. */
export function useServer(env: Record<string, string> | (() => Promise<Record<string, string>>) = {}) {
  const server = {
    kedge: undefined as unknown as Kedge,
    async tenant(options: TenantOptions = {}) {
      const { kedge } = server;
      const made = await createTenant(kedge, {
        ...options,
        policy: { lifecycleOwner: 'scim', ...options.policy },
      });
      const path = `/connections/${made.connection.id}`;
      return {
        ...made,
        path,
        scim: await scimClient(kedge, made.connection),
        account: (id: string) => kedge.ok('GET', `/users/${id}`),
        log: async (query = '') => (await kedge.ok('GET', `${path}/scim-requests${query}`)).data,
      };
    },
  };
  beforeAll(async () => (server.kedge = await startKedge(typeof env === 'function' ? await env() : env)));
  afterAll(() => server.kedge.stop());
  return server;
}

export const ids = (resources: { id: string }[]) => resources.map(({ id }) => id);
export const values = (items: { value: string }[]) => items.map(({ value }) => value);

export function expectError(reply, status: number, scimType?: string) {
  expect({ status: reply.status, body: reply.body }).toEqual({
    status,
    body: {
      schemas: ['urn:ietf:params:scim:api:messages:2.0:Error'],
      status: String(status),
      scimType,
      detail: expect.stringMatching(/\w+ \w+/),
    },
  });
  expect(reply.headers.get('content-type')).toContain('application/scim+json');
}
