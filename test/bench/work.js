// The measured requests, the same for both servers. Every reply is checked.
import assert from 'node:assert/strict';
import { hash, randomBytes, randomUUID } from 'node:crypto';
import { answer } from './idp.js';
import { send } from './load.js';

export const REDIRECT_URI = 'https://app.test/callback';

const REDIRECTS = [302, 303];
const patch = (operation) => ({
  schemas: ['urn:ietf:params:scim:api:messages:2.0:PatchOp'],
  Operations: [operation],
});

export const scim = (server, method, path, body, expect) =>
  send(method, server.scimUrl + path, {
    body,
    expect,
    headers: { authorization: `Bearer ${server.scimToken}` },
  });

export const newPeople = (count) =>
  Array.from({ length: count }, () => ({ userName: `${randomUUID()}@bench.test` }));

export async function create(server, person) {
  const { userName } = person;
  const user = {
    schemas: ['urn:ietf:params:scim:schemas:core:2.0:User'],
    userName,
    externalId: randomUUID(),
    name: { givenName: 'Ada', familyName: 'Example' },
    displayName: `Ada ${userName.slice(0, 8)}`,
    emails: [{ value: userName, type: 'work', primary: true }],
    active: true,
  };
  const { body } = await scim(server, 'POST', '/Users', user, [201]);
  assert.equal(body.userName, userName);
  person.id = body.id;
}

export async function lookUp(server, { id, userName }) {
  const { body } = await scim(
    server,
    'GET',
    `/Users?filter=${encodeURIComponent(`userName eq "${userName}"`)}`,
  );
  assert.deepEqual(
    body.Resources.map((user) => user.id),
    [id],
  );
}

export async function createGroup(server) {
  const group = {
    schemas: ['urn:ietf:params:scim:schemas:core:2.0:Group'],
    displayName: randomUUID(),
    members: [],
  };
  return (await scim(server, 'POST', '/Groups', group, [201])).body.id;
}

export const changeMember = (server, groupId, { id }, op = 'add') =>
  scim(
    server,
    'PATCH',
    `/Groups/${groupId}`,
    patch({ op, path: 'members', value: [{ value: id }] }),
    [200, 204],
  );

export async function deactivate(server, { id }) {
  const { body } = await scim(
    server,
    'PATCH',
    `/Users/${id}`,
    patch({ op: 'replace', value: { active: false } }),
  );
  assert.equal(body.active, false);
}

/** From the authorization request to the ID token, in a new browser. The IdP's POST is cross-site, so has no cookies. */
export async function signIn(server, { userName }, groupCount = 5) {
  const verifier = randomBytes(32).toString('base64url');
  const query = new URLSearchParams({
    ...server.authorizeParameters,
    client_id: server.clientId,
    redirect_uri: REDIRECT_URI,
    response_type: 'code',
    scope: 'openid email profile',
    state: randomUUID(),
    nonce: randomUUID(),
    code_challenge: hash('sha256', verifier, 'base64url'),
    code_challenge_method: 'S256',
  });
  const { headers } = await send('GET', `${server.url}/oauth/authorize?${query}`, { expect: REDIRECTS });
  const cookie = [headers['set-cookie'] ?? []]
    .flat()
    .map((line) => line.split(';')[0])
    .join('; ');
  const { acsUrl, form } = answer(headers.location, userName, groupCount);
  let { location } = (await send('POST', acsUrl, { body: form, expect: REDIRECTS })).headers;
  if (!location.startsWith(REDIRECT_URI))
    ({ location } = (await send('GET', location, { headers: { cookie }, expect: REDIRECTS })).headers);

  const grant = new URLSearchParams({
    grant_type: 'authorization_code',
    code: new URL(location).searchParams.get('code'),
    code_verifier: verifier,
    redirect_uri: REDIRECT_URI,
    client_id: server.clientId,
    client_secret: server.clientSecret,
  });
  const { body } = await send('POST', `${server.url}/oauth/token`, { body: grant });
  assert.equal(JSON.parse(Buffer.from(body.id_token.split('.')[1], 'base64url')).email, userName);
}
