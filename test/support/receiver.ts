import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

export interface Received {
  headers: Record<string, string>;
  body: string;
  event: { id: string; type: string; userId: string | null; data: Record<string, unknown> };
}

/** Returns the status to answer with. One that never resolves is an endpoint that hangs. */
export type Answer = (request: Received, response: ServerResponse) => number | Promise<number>;

/** A webhook endpoint on loopback. `requests` has all that arrived, `taken` those that it answered with 2xx. */
export async function startReceiver(answer: Answer = () => 204) {
  const requests: Received[] = [];
  const taken: Received[] = [];
  const server = createServer(async (incoming, response) => {
    const body = await text(incoming).catch(() => '');
    if (!body) return void response.end();
    const request = { headers: incoming.headers as Record<string, string>, body, event: JSON.parse(body) };
    requests.push(request);
    const status = await answer(request, response);
    if (status < 300) taken.push(request);
    response.writeHead(status).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/hooks`,
    requests,
    taken,
    stop() {
      server.close();
      server.closeAllConnections();
    },
  };
}
