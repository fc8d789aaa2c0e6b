import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Kedge } from './kedge.js';

/**
 * Call at the top of a file. Gives it a folder that only this user can enter, and `keep`, which sees to it
 * that a server is stopped even when its test fails.
 */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'kedge-test-'));
  const servers: Kedge[] = [];
  afterAll(async () => {
    await Promise.all(servers.map((server) => server.stop('SIGTERM')));
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  });
  return {
    folder,
    async keep(starting: Promise<Kedge>) {
      const server = await starting;
      servers.push(server);
      return server;
    },
  };
}

/** False also for a process that has ended and that nobody has reaped, as happens in containers. */
export function isRunning(pid: number) {
  try {
    if (process.platform === 'linux') return readFileSync(`/proc/${pid}/cmdline`).length > 0;
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
