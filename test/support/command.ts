import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { watchForStrayErrors } from './stray-errors.js';
import { eventually } from './waiting.js';

export type Variables = Record<string, string>;

/** How to run `kedge`, when not from this checkout's build as this user. */
export interface LaunchOptions extends SpawnOptions {
  command?: string[];
}

const { TEST_BUNDLE } = process.env;
const MAIN = resolve(TEST_BUNDLE ? 'test/support/quick-start/kedge.cjs' : 'dist/apps/server/src/main.js');

/** Starts the `kedge` command with these settings and no others. */
export function launch(args: string[], env: Variables, options: LaunchOptions = {}) {
  const [program, ...first] = options.command ?? [process.execPath, MAIN];
  const child = spawn(program, [...first, ...args], {
    ...options,
    stdio: ['ignore', 'pipe', 'pipe'],
    env: { PATH: process.env.PATH, TEST_BUNDLE, ...env },
  });
  const text = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (chunk) => (text[name] += chunk));
  const exited = once(child, 'close').then(([status]) => ({ status, ...text }));
  const running = () => child.exitCode === null && child.signalCode === null;
  const output = () => text.stdout + text.stderr;
  for (const name of ['stdout', 'stderr'] as const) watchForStrayErrors(() => text[name]);

  return {
    child,
    exited,
    output,
    /** Waits until the server answers at `url`, and throws with its output if it never does. */
    async serving(url: string, timeoutMs = 55_000) {
      await eventually(() => running() && fetch(`${url}/healthz`), timeoutMs).catch(() =>
        child.kill('SIGKILL'),
      );
      if (running() && !child.killed) return;
      await exited;
      throw new Error(`Kedge did not start:\n${output()}`);
    },
  };
}

/** Runs a command to its end. */
export const runKedge = (args: string[], env: Variables = {}, options: LaunchOptions = {}) =>
  launch(args, env, { timeout: 50_000, killSignal: 'SIGKILL', ...options }).exited;

/** Matches the result of a command that refused, with one line and no stack. */
export const refusal = (line: RegExp) => ({
  status: 1,
  stdout: '',
  stderr: expect.stringMatching(new RegExp(`^kedge: .*${line.source}.*\\n$`)),
});
