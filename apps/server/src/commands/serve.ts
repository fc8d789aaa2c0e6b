import { migrate, type Database } from '#libs/database';
import { publicUrlOf, Settings, type Environment } from '#libs/settings';
import { log } from '#libs/telemetry';
import { checkAddress } from '../http/address.js';
import { logStrayErrors, stopRequested } from '../process-events.js';
import { adminTokenOf, requireCredentials, unlock } from '../store/credentials.js';
import { storeOfPrimary, withDatabase, withStore, type Store } from '../store/store.js';
import { exportTraces } from '../trace-export.js';
import { tuneV8 } from '../v8-flags.js';
import { shareMetrics } from '../workers/metrics.js';
import { WorkerProcesses } from '../workers/primary.js';
import { workerNumber } from '../workers/worker.js';

type Greeting = (settings: Settings, database: Database) => Promise<void>;

/** Runs the HTTP server and the background jobs in this process, until `stop`. */
async function serveHere(
  env: Environment,
  store: Store,
  stop: Promise<void>,
  greet?: Greeting,
): Promise<void> {
  const { vault } = await withDatabase(env, store, (database) => unlock(env, store, database));
  const settings = new Settings(env, publicUrlOf(env), await adminTokenOf(env, store));
  // Loaded only now, so that a refusal to start is quick. The pool opens after it, to know the libs' entities.
  const { HttpServer } = await import('../http/http-server.js');
  const sendLastTraces = await exportTraces();

  await withDatabase(env, store, async (database) => {
    const server = await HttpServer.create({ settings, database, vault });
    try {
      await server.listen();
      await greet?.(settings, database);
      await server.jobs.start();
      await stop;
    } finally {
      await Promise.all([server.drain(), server.jobs.stop()]);
      await server.close();
      await sendLastTraces();
    }
  });
}

async function serveInWorkers(
  env: Environment,
  store: Store,
  stop: Promise<void>,
  greet: Greeting,
): Promise<void> {
  // Secrets that are still to be generated are generated here, once, and the workers find them.
  await withDatabase(env, store, (database) => unlock(env, store, database));
  const settings = new Settings(env, publicUrlOf(env), await adminTokenOf(env, store));
  const workers = new WorkerProcesses(env.KEDGE_WORKERS);
  const greeted = workers.ready.then(() => withDatabase(env, store, (database) => greet(settings, database)));
  try {
    await Promise.race([stop, workers.failed, greeted.then(() => stop)]);
  } finally {
    await workers.stop();
  }
}

export async function run(env: Environment): Promise<void> {
  publicUrlOf(env);
  requireCredentials(env, ['KEDGE_ADMIN_TOKEN', 'KEDGE_SECRET_KEY']);
  if (workerNumber) shareMetrics();
  else await checkAddress(env);
  logStrayErrors();
  tuneV8();
  const stop = stopRequested(env.KEDGE_DRAIN_SECONDS);
  if (workerNumber) return serveHere(env, await storeOfPrimary(env), stop);

  await withStore(env, 'own', async (store) => {
    const migrations = await migrate(store.url);
    await (env.KEDGE_WORKERS > 1 ? serveInWorkers : serveHere)(
      env,
      store,
      stop,
      async (settings, database) => {
        const { welcome } = await import('../welcome.js');
        if (migrations.length) log.info({ migrations }, 'Migrated the database');
        await welcome(settings, store, database);
      },
    );
  });
}
