import { call, type Kedge } from '../../support/kedge.js';

export const problem = (status: number, code: string, detail: string | RegExp = '') => ({
  status,
  body: { code, detail: expect.stringMatching(detail) },
});

/** An organization's events as stored: the feed may lag while other databases on the server are busy. */
export const eventsOf = (kedge: Kedge, organizationId: string, type = '%') =>
  kedge.sql('select type, actor, data from events where organization_id = $1 and type like $2 order by id', [
    organizationId,
    type,
  ]);

/** Calls the admin API as the organization's IT admin. */
export async function portalOf(kedge: Kedge, organizationId: string) {
  const { url } = await kedge.ok('POST', `/organizations/${organizationId}/portal-links`, {});
  const session = await call('POST', `${kedge.url}/api/v1/session`, { token: url });
  const headers = {
    cookie: session.headers.get('set-cookie')!.split(';')[0],
    'x-csrf-token': session.body.csrfToken,
  };
  return (method: string, path: string, body?: unknown) =>
    call(method, `${kedge.url}/api/v1${path}`, body, headers);
}
