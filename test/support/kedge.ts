import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { createDatabase, sql } from './database.js';
import { eventually, freePort } from './waiting.js';

export const ADMIN_TOKEN = 'test-admin-token-0123456789abcdefghij';
export const SECRET_KEY = 'test-secret-key-0123456789abcdefghijk';

/** Sends JSON and returns the status, headers and parsed body. */
export async function call(
  method: string,
  url: string,
  body?: unknown,
  headers: Record<string, string> = {},
) {
  const raw = typeof body === 'string' || body instanceof Uint8Array;
  const response = await fetch(url, {
    method,
    redirect: 'manual',
    headers: { ...(body === undefined ? {} : { 'content-type': 'application/json' }), ...headers },
    body: raw || body === undefined ? body : JSON.stringify(body),
  });
  const text = await response.text();
  const json = text && response.headers.get('content-type')?.includes('json');
  return {
    status: response.status,
    headers: response.headers,
    text,
    body: json ? JSON.parse(text) : undefined,
  };
}

/** Starts the built server in a child process, on a new database unless `env.DATABASE_URL` names one. */
export async function startKedge(env: Record<string, string> = {}) {
  const database = env.DATABASE_URL ? undefined : await createDatabase();
  const databaseUrl = env.DATABASE_URL ?? database!.url;
  const port = env.PORT ?? String(await freePort());
  const url = `http://127.0.0.1:${port}`;
  const child = spawn(process.execPath, [resolve('dist/apps/server/src/main.js'), 'serve'], {
    stdio: ['ignore', 'pipe', 'pipe'],
    env: {
      PATH: process.env.PATH,
      PORT: port,
      DATABASE_URL: databaseUrl,
      KEDGE_PUBLIC_URL: url,
      KEDGE_ADMIN_TOKEN: ADMIN_TOKEN,
      KEDGE_SECRET_KEY: SECRET_KEY,
      KEDGE_OUTBOUND_ALLOW: '127.0.0.0/8,::1',
      KEDGE_JOB_INTERVAL_MS: '200',
      KEDGE_RETRY_BASE_MS: '100',
      ...env,
    },
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const exited = once(child, 'close');
  const running = () => child.exitCode === null && child.signalCode === null;

  await eventually(() => running() && fetch(`${url}/healthz`), 55_000).catch(() => child.kill('SIGKILL'));
  if (!running() || child.killed) {
    await exited;
    await database?.drop();
    throw new Error(`Kedge did not start:\n${output}`);
  }

  /** Calls the admin API as the operator. */
  const api = (method: string, path: string, body?: unknown, headers: Record<string, string> = {}) =>
    call(method, `${url}/api/v1${path}`, body, { authorization: `Bearer ${ADMIN_TOKEN}`, ...headers });

  return {
    url,
    databaseUrl,
    child,
    api,
    output: () => output,
    sql: (text: string, values?: unknown[]) => sql(databaseUrl, text, values),
    /** Like `api`, but returns the body and throws unless the call succeeded. */
    async ok(method: string, path: string, body?: unknown, headers?: Record<string, string>) {
      const reply = await api(method, path, body, headers);
      if (reply.status < 300) return reply.body;
      throw new Error(
        `${method} ${path}: ${reply.status} ${reply.text}\n${reply.status >= 500 ? output : ''}`,
      );
    },
    async stop(signal: NodeJS.Signals = 'SIGKILL') {
      child.kill(signal);
      await exited;
      await database?.drop();
    },
  };
}

export type Kedge = Awaited<ReturnType<typeof startKedge>>;
