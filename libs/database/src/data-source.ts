import pg, { type Client, type Pool, type PoolConfig } from 'pg';
import { DataSource } from 'typeorm';
import { failSetup } from '#libs/failures';
import { log } from '#libs/telemetry';
import { loadedEntities } from './entities.js';
import { codeOf } from './errors.js';
import { gatherFlights } from './gather-flights.js';
import { applySettings, type Pooling, type SessionSettings } from './pooling.js';
import { keepTracesApart, traceQueries } from './query-traces.js';

export const OLDEST_VERSION = 15;
const SETTINGS = { jit: 'off', timezone: 'UTC', datestyle: 'ISO' };

/** What to add to the driver's reason, where it does not say what to do. */
const ADVICE: [reason: RegExp, advice: string][] = [
  [
    /unsupported startup parameter/,
    'The pooler refuses `?options=`: give those settings to the role instead.',
  ],
  [/self.signed|unable to (verify|get)/, "Name the server's CA with `sslrootcert=<file>` in DATABASE_URL."],
  [/no encryption/, 'Add `sslmode=verify-full` to DATABASE_URL.'],
];

export interface DataSourceOptions {
  pool: PoolConfig;
  pooling: Pooling;
  limits?: SessionSettings;
  /** Sees each new connection, with the pooling that was assumed for it. */
  onConnection?: (client: Client, pooling: Pooling) => void;
}

export const poolOf = (dataSource: DataSource): Pool =>
  (dataSource.driver as unknown as { master: Pool }).master;

/** Connects, and refuses a server that Kedge cannot run on. */
export async function openDataSource(url: string, options: DataSourceOptions): Promise<DataSource> {
  const dataSource = await connect(url, options);
  keepTracesApart(poolOf(dataSource));
  try {
    await checkServer(dataSource);
    return dataSource;
  } catch (error) {
    await dataSource.destroy();
    throw error;
  }
}

async function connect(url: string, options: DataSourceOptions): Promise<DataSource> {
  const onConnect = async (client: Client): Promise<void> => {
    // pg leaves a connection without an error listener while it changes hands, and an unheard error ends the process.
    client.on('error', () => undefined);
    gatherFlights(client);
    const pooling = await applySettings(client, { ...SETTINGS, ...options.limits }, options.pooling);
    traceQueries(client);
    options.onConnection?.(client, pooling);
  };
  try {
    return await new DataSource({
      type: 'postgres',
      driver: pg,
      entities: loadedEntities(),
      installExtensions: false,
      poolErrorHandler: (error: unknown) =>
        log.warn({ code: codeOf(error) }, 'An idle database connection was lost'),
      extra: {
        // Not TypeORM's `url`: it parses that itself, and less well than pg.
        connectionString: url,
        application_name: 'kedge',
        pipeline: true,
        onConnect,
        connectionTimeoutMillis: 10_000,
        idleTimeoutMillis: 60_000,
        keepAlive: true,
        keepAliveInitialDelayMillis: 30_000,
        ...options.pool,
      },
    }).initialize();
  } catch (error) {
    // An error with neither a code nor word of the connection is a fault in an entity, and ours.
    if (!codeOf(error) && !/connect|timeout|ssl|sasl|uri/i.test(String(error))) throw error;
    const reason = (error as Error).message || codeOf(error);
    const advice = ADVICE.find(([known]) => known.test(reason))?.[1] ?? 'Check DATABASE_URL.';
    throw failSetup(`Cannot connect to the database (${reason}). ${advice}`);
  }
}

async function checkServer(dataSource: DataSource): Promise<void> {
  const [{ version, encoding }] = await dataSource.query<[{ version: number; encoding: string }]>(
    `select current_setting('server_version_num')::int / 10000 as version,
       current_setting('server_encoding') as encoding`,
  );
  if (version < OLDEST_VERSION) {
    throw failSetup(`DATABASE_URL names PostgreSQL ${version}; Kedge needs ${OLDEST_VERSION} or later.`);
  }
  if (encoding !== 'UTF8') {
    throw failSetup(`DATABASE_URL names a database in ${encoding}; create one with ENCODING 'UTF8'.`);
  }
}
