import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import * as dns from 'dns-packet';

const [SERVFAIL, NXDOMAIN] = [2, 3];

/** A resolver on loopback. Each name maps to its TXT records, each record a list of pieces. */
export async function startResolver() {
  const records = new Map<string, string[][] | 'broken'>();
  const socket = createSocket('udp4', (message, { port, address }) => {
    const { id, questions } = dns.decode(message);
    const { name } = questions![0];
    const found = records.get(name.toLowerCase());
    const flags = dns.RECURSION_AVAILABLE | (found === 'broken' ? SERVFAIL : found ? 0 : NXDOMAIN);
    const answers = Array.isArray(found) ? found.map((data) => ({ type: 'TXT' as const, name, data })) : [];
    socket.send(dns.encode({ type: 'response', id, flags, questions, answers }), port, address);
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  return { records, address: `127.0.0.1:${socket.address().port}`, stop: () => socket.close() };
}

/** Serves documents on loopback, and counts how often each is fetched. */
export async function startDocumentServer() {
  const documents: { body?: string | Buffer; fetches: number; url: string }[] = [];
  const server = createServer((request, response) => {
    const document = documents[Number(request.url!.slice(1))];
    document.fetches++;
    response.writeHead(document.body ? 200 : 404).end(document.body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return {
    /** Set `body` on the result to change what is served. */
    publish(body?: string | Buffer) {
      documents.push({ body, fetches: 0, url: `http://127.0.0.1:${port}/${documents.length}` });
      return documents.at(-1)!;
    },
    stop: () => server.close().closeAllConnections(),
  };
}
