import { call, type Kedge } from './kedge.js';

/** Enters as a browser does, with a token or a whole link. `api` then sends the cookie and the CSRF token. */
export async function openSession(kedge: Kedge, token: string) {
  const reply = await call('POST', `${kedge.url}/api/v1/session`, { token });
  if (reply.status !== 201) throw new Error(`POST /session: ${reply.status} ${reply.text}`);
  const setCookie = reply.headers.get('set-cookie')!;
  const cookie = setCookie.split(';')[0];
  const api = (method: string, path: string, body?: unknown, headers: Record<string, string> = {}) =>
    call(method, `${kedge.url}/api/v1${path}`, body, {
      cookie,
      'x-csrf-token': reply.body.csrfToken,
      ...headers,
    });
  return { ...reply.body, setCookie, cookie, api };
}
