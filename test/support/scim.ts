import { call, type Kedge } from './kedge.js';

export const USER = 'urn:ietf:params:scim:schemas:core:2.0:User';
export const GROUP = 'urn:ietf:params:scim:schemas:core:2.0:Group';
export const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';

type Headers = Record<string, string>;

/** The body of a PATCH. */
export const patchOp = (...Operations: object[]) => ({
  schemas: ['urn:ietf:params:scim:api:messages:2.0:PatchOp'],
  Operations,
});

/** A user whose work email is the userName. */
export const scimUser = (userName: string, more: object = {}) => ({
  schemas: [USER],
  userName,
  emails: [{ value: userName, type: 'work', primary: true }],
  active: true,
  ...more,
});

/** A SCIM client with a new token. Paths are below the base URL; calls return `{ status, headers, body }`. */
export async function scimClient(kedge: Kedge, connection: { id: string }) {
  const { id: tokenId, token } = await kedge.ok('POST', `/connections/${connection.id}/scim-tokens`, {});
  const baseUrl = `${kedge.url}/scim/v2/${connection.id}`;

  const send = (method: string, path: string, body?: unknown, headers?: Headers) =>
    call(method, baseUrl + path, body, {
      authorization: `Bearer ${token}`,
      'content-type': 'application/scim+json',
      ...headers,
    });

  /** Like `send`, but returns the body and throws unless the call succeeded. */
  async function ok(method: string, path: string, body?: unknown) {
    const reply = await send(method, path, body);
    if (reply.status < 300) return reply.body;
    throw new Error(
      `${method} ${path}: ${reply.status} ${reply.text}\n${reply.status >= 500 ? kedge.output() : ''}`,
    );
  }

  return {
    baseUrl,
    token,
    tokenId,
    send,
    ok,
    get: (path: string, headers?: Headers) => send('GET', path, undefined, headers),
    post: (path: string, body: unknown, headers?: Headers) => send('POST', path, body, headers),
    put: (path: string, body: unknown, headers?: Headers) => send('PUT', path, body, headers),
    /** Takes a whole body, or just the list of operations. */
    patch: (path: string, body: unknown, headers?: Headers) =>
      send('PATCH', path, Array.isArray(body) ? patchOp(...body) : body, headers),
    delete: (path: string, headers?: Headers) => send('DELETE', path, undefined, headers),
    createUser: (userName: string, more?: object) => ok('POST', '/Users', scimUser(userName, more)),
    createGroup: (displayName: string, memberIds: string[] = [], more: object = {}) =>
      ok('POST', '/Groups', {
        schemas: [GROUP],
        displayName,
        members: memberIds.map((value) => ({ value })),
        ...more,
      }),
    setActive: (id: string, value: boolean) =>
      ok('PATCH', `/Users/${id}`, patchOp({ op: 'replace', path: 'active', value })),
    /** The resources that a filter finds. */
    find: async (endpoint: '/Users' | '/Groups', filter: string) =>
      (await ok('GET', `${endpoint}?filter=${encodeURIComponent(filter)}`)).Resources,
  };
}

export type ScimClient = Awaited<ReturnType<typeof scimClient>>;
