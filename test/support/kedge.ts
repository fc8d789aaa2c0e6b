import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch, runKedge, type LaunchOptions, type Variables } from './command.js';
import { createDatabase, sql } from './database.js';
import { failOnStrayErrors } from './stray-errors.js';
import { copyTemplate, type Makers } from './template.js';
import { freePort } from './waiting.js';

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

/** The public keys with which a server's ID tokens verify. */
export async function signingKeysAt(url: string) {
  const { jwks_uri } = (await call('GET', `${url}/.well-known/openid-configuration`)).body;
  return (await call('GET', url + new URL(jwks_uri).pathname)).body.keys;
}

/** The settings that point a command at an external database. */
export const external = (databaseUrl: string) => ({
  DATABASE_URL: databaseUrl,
  KEDGE_ADMIN_TOKEN: ADMIN_TOKEN,
  KEDGE_SECRET_KEY: SECRET_KEY,
});

async function serve(env: Variables, options?: LaunchOptions) {
  const port = env.PORT ?? String(await freePort());
  const url = `http://127.0.0.1:${port}`;
  const defaults = {
    PORT: port,
    KEDGE_PUBLIC_URL: url,
    KEDGE_OUTBOUND_ALLOW: '127.0.0.0/8,::1',
    KEDGE_JOB_INTERVAL_MS: '200',
    KEDGE_RETRY_BASE_MS: '100',
  };
  const server = launch(['serve'], { ...defaults, ...env }, options);
  await server.serving(url);
  return { url, ...server };
}

function drive(
  { url, child, output, exited }: Awaited<ReturnType<typeof serve>>,
  adminToken: string,
  databaseUrl: string,
  cleanUp?: () => Promise<unknown>,
) {
  /** Calls the admin API as the operator. */
  const api = (method: string, path: string, body?: unknown, headers: Record<string, string> = {}) =>
    call(method, `${url}/api/v1${path}`, body, { authorization: `Bearer ${adminToken}`, ...headers });

  return {
    url,
    databaseUrl,
    child,
    api,
    output,
    sql: (text: string, values?: unknown[]) => sql(databaseUrl, text, values),
    /** Like `api`, but returns the body and throws unless the call succeeded. */
    async ok(method: string, path: string, body?: unknown, headers?: Record<string, string>) {
      const reply = await api(method, path, body, headers);
      if (reply.status < 300) return reply.body;
      throw new Error(
        `${method} ${path}: ${reply.status} ${reply.text}\n${reply.status >= 500 ? output() : ''}`,
      );
    },
    /** Returns the exit status. */
    async stop(signal: NodeJS.Signals = 'SIGKILL') {
      child.kill(signal);
      const { status } = await exited;
      await cleanUp?.();
      failOnStrayErrors();
      return status;
    },
  };
}

const makers: Makers = {
  async migrate(url) {
    const { status, stderr } = await runKedge(['migrate'], external(url));
    if (status !== 0) throw new Error(stderr);
  },
  async makeKeys(url) {
    const kedge = await startKedge({ DATABASE_URL: url });
    try {
      await Promise.all([kedge.ok('GET', '/signing-keys'), kedge.ok('GET', '/saml-keys')]);
    } finally {
      await kedge.stop();
    }
  },
};

let templateTaken = false;

/** Only a file's first server gets the template's keys, so that no two in one test have the same. */
function databaseFor(env: Variables) {
  if (templateTaken || env.KEDGE_SECRET_KEY || !process.env.TEST_TEMPLATE) return createDatabase();
  templateTaken = true;
  return copyTemplate(makers);
}

/** Starts the built server in a child process, on a new database unless `env.DATABASE_URL` names one. */
export async function startKedge(env: Variables = {}) {
  const database = env.DATABASE_URL ? undefined : await databaseFor(env);
  const settings = { ...external(env.DATABASE_URL ?? database!.url), ...env };
  try {
    return drive(await serve(settings), settings.KEDGE_ADMIN_TOKEN, settings.DATABASE_URL, database?.drop);
  } catch (error) {
    await database?.drop();
    throw error;
  }
}

/** The pid and the address of the embedded PostgreSQL that runs in a data directory. */
export function embeddedPostgres(dataDirectory: string) {
  const read = (name: string) => readFileSync(join(dataDirectory, name), 'utf8').split('\n');
  const [pid, , , port] = read('postgres/postmaster.pid');
  return {
    pid: Number(pid),
    url: `postgres://kedge:${read('database-password')[0]}@127.0.0.1:${port}/postgres`,
  };
}

/** Starts the built server on its embedded database. */
export async function startEmbeddedKedge(
  dataDirectory: string,
  env: Variables = {},
  options?: LaunchOptions,
) {
  const server = await serve({ KEDGE_DATA_DIR: dataDirectory, ...env }, options);
  const token = env.KEDGE_ADMIN_TOKEN ?? readFileSync(join(dataDirectory, 'admin-token'), 'utf8').trim();
  return drive(server, token, embeddedPostgres(dataDirectory).url);
}

export type Kedge = Awaited<ReturnType<typeof startKedge>>;
