import type { admin_directory_v1 as Admin } from '@googleapis/admin';
import { jwtVerify } from 'jose';
import { newKeyPair } from '../../support/key-pairs.js';
import { pageAt, serveJson, Staff, type Answer } from './staff.js';

const { publicKey, privateKey } = newKeyPair('rsa');
const [ACCOUNT, ADMIN] = ['kedge@project.iam.gserviceaccount.com', 'admin@acme.test'];
const scope = (kind: string) => `https://www.googleapis.com/auth/admin.directory.${kind}.readonly`;

export const googleError = (code: number, reason: string): Answer => ({
  status: code,
  body: { error: { code, message: reason, errors: [{ domain: 'global', reason, message: reason }] } },
});

/** The Directory API, as its discovery document describes it. `everyone` is the member of type CUSTOMER. */
export async function startGoogle() {
  const staff = new Staff();
  const state = { delegated: [scope('user'), scope('group')], archived: new Set<string>() };

  async function token(form: URLSearchParams): Promise<Answer> {
    const refuse = (status: number, error: string, error_description: string) => ({
      status,
      body: { error, error_description },
    });
    const checks = {
      issuer: ACCOUNT,
      audience: `${server.url}/token`,
      algorithms: ['RS256'],
      maxTokenAge: 3600,
    };
    const claims = (await jwtVerify(form.get('assertion')!, publicKey, checks).catch(() => undefined))
      ?.payload;
    if (!claims || form.get('grant_type') !== 'urn:ietf:params:oauth:grant-type:jwt-bearer')
      return refuse(400, 'invalid_grant', 'Invalid JWT Signature.');
    if (claims.sub !== ADMIN) return refuse(400, 'invalid_grant', 'Invalid email or User ID');
    if (
      !String(claims.scope)
        .split(' ')
        .every((each) => state.delegated.includes(each))
    )
      return refuse(
        401,
        'unauthorized_client',
        'Client is unauthorized to retrieve access tokens using this method',
      );
    return { body: { access_token: 'ya29.token', expires_in: 3599, token_type: 'Bearer' } };
  }

  function list<Key extends string, Item>(key: Key, items: Item[], { searchParams }: URL) {
    const page = Number(searchParams.get('pageToken'));
    const { some, more } = pageAt(items, page);
    const listed = (some.length ? { [key]: some } : {}) as Partial<Record<Key, Item[]>>;
    return { ...listed, nextPageToken: more ? String(page + 1) : undefined };
  }

  const server = await serveJson((url, { headers }, body) => {
    if (url.pathname === '/token') return token(new URLSearchParams(body));
    if (headers.authorization !== 'Bearer ya29.token') return googleError(401, 'authError');
    const [kind, groupId] = url.pathname.replace('/admin/directory/v1/', '').split('/');
    if (Number(url.searchParams.get('maxResults')) > (kind === 'users' ? 500 : 200))
      return googleError(400, 'invalid');
    if (!groupId && url.searchParams.get('customer') !== 'my_customer') return googleError(400, 'badRequest');
    if (kind === 'users') {
      const users = staff.people.map(
        ({ id, login, givenName, title, disabled = false }): Admin.Schema$User => ({
          id,
          primaryEmail: login,
          name: { givenName, familyName: 'Doe', fullName: `${givenName} Doe` },
          suspended: disabled,
          archived: state.archived.has(id),
          organizations: title && [{ title, primary: true } satisfies Admin.Schema$UserOrganization],
        }),
      );
      return { body: list('users', users, url) satisfies Admin.Schema$Users };
    }
    if (!groupId) {
      const groups = staff.teams.map(({ id, name }): Admin.Schema$Group => ({
        id,
        name,
        email: `${name.toLowerCase()}@acme.test`,
      }));
      return { body: list('groups', groups, url) satisfies Admin.Schema$Groups };
    }
    const members = staff.teams
      .find(({ id }) => id === groupId)
      ?.members.map((id): Admin.Schema$Member => ({
        id,
        role: 'MEMBER',
        type: id === 'everyone' ? 'CUSTOMER' : staff.teams.some((team) => team.id === id) ? 'GROUP' : 'USER',
      }));
    return members
      ? { body: list('members', members, url) satisfies Admin.Schema$Members }
      : googleError(404, 'notFound');
  });

  const serviceAccountKey = {
    type: 'service_account',
    client_email: ACCOUNT,
    private_key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    token_uri: `${server.url}/token`,
  };
  return {
    staff,
    state,
    server,
    stop: server.stop,
    settings: { type: 'google', adminEmail: ADMIN, serviceAccountKey, apiUrl: server.url },
    failOnPageThree() {
      server.interfere = ({ searchParams }) =>
        searchParams.get('pageToken') === '2' ? googleError(400, 'invalid') : undefined;
    },
  };
}
