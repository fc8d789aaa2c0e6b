import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

/** A server on loopback that records what it is sent. It answers with `status` and `body`, or with status 0 never. */
export async function startEndpoint(body = '') {
  const requests: { headers: Record<string, string>; body: string }[] = [];
  const server = createServer(async (request, response) => {
    const headers = request.headers as Record<string, string>;
    requests.push({ headers, body: await text(request).catch(() => '') });
    if (endpoint.status) response.writeHead(endpoint.status).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const endpoint = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    status: 200,
    requests,
    stop: () => void server.close().closeAllConnections(),
  };
  return endpoint;
}

export type Endpoint = Awaited<ReturnType<typeof startEndpoint>>;

export const logoutTokensAt = ({ requests }: Endpoint) =>
  requests.map(({ body }) => new URLSearchParams(body).get('logout_token')!);
