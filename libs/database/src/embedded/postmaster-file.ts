import { execFile } from 'node:child_process';
import { readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { promisify } from 'node:util';

const NAME_SETTING = 'cluster_name=kedge-';

/** What postmaster.pid says of the server that runs, or last ran, on a cluster. */
export async function readPostmaster(
  cluster: string,
): Promise<{ pid: number; port: number; ready: boolean }> {
  const lines = (await readFile(join(cluster, 'postmaster.pid'), 'utf8').catch(() => '')).split('\n');
  return { pid: Number(lines[0]), port: Number(lines[3]), ready: lines[7]?.trim() === 'ready' };
}

/** A setting for the command line that marks a process as the server of this very folder, and not of a copy. */
export async function markOf(cluster: string): Promise<string> {
  const { dev, ino } = await stat(cluster, { bigint: true });
  return `${NAME_SETTING}${dev}-${ino}.`;
}

/** Empty for a process that has ended, reaped or not. */
async function commandLine(pid: number): Promise<string> {
  try {
    if (process.platform === 'linux') return await readFile(`/proc/${pid}/cmdline`, 'utf8');
    return (await promisify(execFile)('ps', ['-ww', '-o', 'command=', '-p', String(pid)])).stdout;
  } catch {
    return '';
  }
}

/** Call with the data directory locked. Stops a server that outlived its Kedge, and removes a stale pid file. */
export async function clearLastRun(cluster: string): Promise<void> {
  const { pid } = await readPostmaster(cluster);
  const command = pid > 0 ? await commandLine(pid) : '';
  const mark = await markOf(cluster);
  if (command.includes(mark)) {
    try {
      process.kill(pid, 'SIGINT');
    } catch {
      // It has just ended.
    }
    while ((await commandLine(pid)).includes(mark)) await pause(50);
  }
  // Someone may have started PostgreSQL on these files by hand. Its own lock then has the say.
  const startedByHand = /^\S*\bpostgres[\0 ]/.test(command) && !command.includes(NAME_SETTING);
  if (!startedByHand) await rm(join(cluster, 'postmaster.pid'), { force: true });
}
