import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';

/** `wanted` if it can be had, else any free port. */
export async function freePort(wanted = 0): Promise<number> {
  const probe = createServer((socket) => socket.destroy());
  try {
    await once(probe.listen(wanted, '127.0.0.1'), 'listening');
  } catch (error) {
    if (wanted) return freePort();
    throw error;
  }
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}
