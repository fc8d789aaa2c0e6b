import { fork, spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import pg from 'pg';
import { metadataXml } from './idp.js';
import { send } from './load.js';
import { REDIRECT_URI } from './work.js';

const POLIS = '@boxyhq/saml-jackson@26.2';
const POLIS_FOLDER = process.env.BENCH_POLIS_DIR ?? join(tmpdir(), 'kedge-bench-polis');

const WORKERS = Number(process.env.BENCH_WORKERS ?? 1);

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function connect(url) {
  const client = new pg.Client(url);
  await client.connect();
  return client;
}

async function newDatabase(postgresUrl) {
  const url = Object.assign(new URL(postgresUrl), { pathname: `bench_${randomBytes(4).toString('hex')}` });
  const client = await connect(postgresUrl);
  await client.query(`create database ${url.pathname.slice(1)}`);
  await client.end();
  return url.href;
}

/** User and system time so far. Linux counts it in hundredths of a second. */
function cpuMsOf(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) * 10;
}

/** The process, and the workers that it has started. */
function family(pid) {
  const workers = WORKERS > 1 ? readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) : [];
  return [pid, ...workers];
}

/** Memory is that of the largest process, and CPU time that of all. */
function supervise(child) {
  const [exited, kill] = [once(child, 'exit'), () => child.kill()];
  process.once('exit', kill);
  const kilobytes = (pid, name) =>
    Number(new RegExp(`${name}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]);
  const megabytes = (name) => Math.max(...family(child.pid).map((pid) => kilobytes(pid, name))) / 1024;
  return {
    peakMegabytes: () => megabytes('VmHWM'),
    megabytes: () => megabytes('VmRSS'),
    cpuMs: () => family(child.pid).reduce((sum, pid) => sum + cpuMsOf(pid), 0),
    stop: () => (kill(), exited),
  };
}

/** The built server with its default settings and logs, but for the rate limits, which would be what is measured. */
export async function startKedge(postgresUrl, moreEnv = {}) {
  const [port, databaseUrl, token] = [
    await freePort(),
    await newDatabase(postgresUrl),
    randomBytes(24).toString('hex'),
  ];
  const url = `http://127.0.0.1:${port}`;
  const env = {
    PORT: port,
    DATABASE_URL: databaseUrl,
    KEDGE_ADMIN_TOKEN: token,
    KEDGE_SECRET_KEY: token,
    KEDGE_SCIM_RATE: 1e6,
    KEDGE_SIGN_IN_RATE: 1e6,
    KEDGE_WORKERS: WORKERS,
    ...moreEnv,
  };
  const flags = process.env.BENCH_NODE_FLAGS?.split(' ') ?? [];
  const child = spawn(process.execPath, [...flags, 'dist/apps/server/src/main.js', 'serve'], {
    env,
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const running = supervise(child);
  for (let tries = 0; !(await send('GET', `${url}/readyz`).catch(() => false)); tries++) {
    if (tries === 600) throw new Error('Kedge did not start.');
    await pause(100);
  }

  const api = async (method, path, body) =>
    (
      await send(method, `${url}/api/v1${path}`, {
        body,
        headers: { authorization: `Bearer ${token}` },
        expect: [200, 201, 204],
      })
    ).body;
  const app = await api('POST', '/apps', { name: 'Bench', redirectUris: [REDIRECT_URI] });
  const database = await connect(databaseUrl);
  return withNewTenant({
    ...running,
    url,
    api,
    database,
    clientId: app.clientId,
    clientSecret: app.clientSecret,
    /** Waits until the events of the last writes have their place in the feed. */
    catchUp: () => api('GET', '/events?order=desc&limit=1'),
    stop: () => Promise.all([database.end(), running.stop()]),
  });
}

/** The same Kedge, as a new customer sees it. */
export async function withNewTenant(server) {
  const { api } = server;
  const organization = await api('POST', '/organizations', { name: 'Bench' });
  const settings = {
    name: 'Bench',
    preset: 'okta',
    saml: { metadataXml },
    policy: { lifecycleOwner: 'scim' },
  };
  const connection = await api('POST', `/organizations/${organization.id}/connections`, settings);
  return {
    ...server,
    connection,
    authorizeParameters: { connection: connection.id },
    scimUrl: connection.scim.baseUrl,
    scimToken: (await api('POST', `/connections/${connection.id}/scim-tokens`, {})).token,
  };
}

export async function startPolis(postgresUrl) {
  if (!existsSync(join(POLIS_FOLDER, 'node_modules/.package-lock.json'))) {
    console.error(`Installing ${POLIS} in ${POLIS_FOLDER}…`);
    const flags = [
      '--prefix',
      POLIS_FOLDER,
      '--ignore-scripts',
      '--no-audit',
      '--no-fund',
      '--loglevel=error',
    ];
    if (spawnSync('npm', ['install', ...flags, POLIS], { stdio: ['ignore', 2, 2] }).status !== 0)
      throw new Error('Polis could not be installed.');
  }
  const child = fork(join(import.meta.dirname, 'polis.cjs'), {
    execArgv: [],
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const running = supervise(child);
  child.send({
    folder: POLIS_FOLDER,
    port: await freePort(),
    databaseUrl: await newDatabase(postgresUrl),
    metadataXml,
    redirectUri: REDIRECT_URI,
    workers: WORKERS,
  });
  const [settings] = await Promise.race([once(child, 'message'), once(child, 'exit')]);
  if (!settings?.url) throw new Error('Polis did not start.');
  return { ...running, ...settings, catchUp: async () => undefined };
}
