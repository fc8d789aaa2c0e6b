export type KedgeApi = <Reply = unknown>(method: string, path: string, body?: object) => Promise<Reply>;

export class KedgeError extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** Calls Kedge's admin API, and throws unless it succeeds. */
export function kedgeApi(kedgeUrl: string, token: string): KedgeApi {
  return async <Reply>(method: string, path: string, body?: object) => {
    const response = await fetch(`${kedgeUrl}/api/v1${path}`, {
      method,
      headers: { authorization: `Bearer ${token}`, ...(body && { 'content-type': 'application/json' }) },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(30_000),
    });
    const reply = response.status === 204 ? undefined : await response.json();
    if (response.ok) return reply as Reply;
    throw new KedgeError(
      reply.code,
      `Kedge answered ${response.status} to ${method} ${path}: ${reply.detail}`,
    );
  };
}
