import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { open, readdir, rm } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { setTimeout as pause } from 'node:timers/promises';
import { codeOf } from '../errors.js';

const CLAIM = /^lock-\w+\.sock$/;
const ATTEMPTS = 4;

export type Unlock = () => Promise<void>;

async function isHeld(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    if (!['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(codeOf(error))) return true;
    await rm(path, { force: true });
    return false;
  } finally {
    socket.destroy();
  }
}

async function claim(folder: string): Promise<Unlock | undefined> {
  const handle = await open(folder);
  // A socket's path has about 100 bytes at most. On Linux, the open folder has a short name.
  const base = process.platform === 'linux' ? `/proc/self/fd/${handle.fd}` : folder;
  const own = `lock-${randomBytes(4).toString('hex')}.sock`;
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(`${base}/${own}`), 'listening');
  const unlock: Unlock = async () => {
    await new Promise((resolve) => server.close(resolve));
    await handle.close();
  };
  const rivals = (await readdir(folder)).filter((name) => CLAIM.test(name) && name !== own);
  const held = await Promise.all(rivals.map((name) => isHeld(`${base}/${name}`)));
  if (!held.includes(true)) return unlock;
  await unlock();
  return undefined;
}

/**
 * Takes the folder for this process, or returns nothing if another has it. A claim is a listening socket,
 * which ends with its process however that dies; a pid file can name a stranger after a reboot.
 */
export async function lockFolder(folder: string): Promise<Unlock | undefined> {
  for (let attempt = 1; ; attempt++) {
    const unlock = await claim(folder);
    if (unlock || attempt === ATTEMPTS) return unlock;
    // Two that claim at the same moment both step back.
    await pause(Math.random() * 100);
  }
}
