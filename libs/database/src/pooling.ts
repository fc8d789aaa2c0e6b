import type { Client, QueryResult } from 'pg';
import { interceptQueries } from './intercept.js';

/** Whether a connection keeps its server from one transaction to the next. `auto` assumes not, behind a pooler. */
export type Pooling = 'auto' | 'session' | 'transaction';

/** PostgreSQL settings by name. They are Kedge's own constants and numbers, never input. */
export type SessionSettings = Record<string, string | number>;

const BEGINS = /^(begin|start transaction)\b/i;
const ENDS = /^(commit|rollback)$/i;

const statementsFor = (settings: SessionSettings, scope: 'session' | 'local'): string =>
  Object.entries(settings)
    .map(([name, value]) => `set ${scope} ${name} = '${value}'`)
    .join('; ');

/** A pooler gives each client a process id of its own making, as it cannot know which server will answer. */
async function isBehindPooler(client: Client): Promise<boolean> {
  const { rows } = await client.query<{ pid: number }>('select pg_backend_pid() as pid');
  return rows[0]?.pid !== (client as unknown as { processID: number }).processID;
}

/**
 * Leaves nothing on the server past a transaction: statements go unnamed, and each transaction sets its own
 * settings. A lone statement gets a transaction around it. All is pipelined, so it costs no round trip.
 */
function keepNoState(client: Client, settings: SessionSettings): void {
  const setLocal = statementsFor(settings, 'local');
  let inTransaction = false;
  interceptQueries(client, (named, done, send) => {
    const config = { ...named, name: undefined };
    if (inTransaction) {
      inTransaction = !ENDS.test(config.text);
      return send(config, done);
    }
    if (BEGINS.test(config.text)) {
      inTransaction = true;
      return send({ ...config, text: `${config.text}; ${setLocal}` }, (error, results) =>
        done(error, (results as QueryResult[] | undefined)?.[0]),
      );
    }
    let failure: Error | null = null;
    let answer: QueryResult | undefined;
    send({ text: `begin; ${setLocal}` }, (error) => (failure ??= error));
    send(config, (error, result) => ((failure ??= error), (answer = result)));
    send({ text: 'commit' }, (error) => done(failure ?? error, answer));
  });
}

/**
 * Gives a new connection Kedge's settings, and returns the pooling that it assumed. They are not startup
 * parameters: PgBouncer refuses those, and `?options=` in the URL would replace them.
 */
export async function applySettings(
  client: Client,
  settings: SessionSettings,
  pooling: Pooling,
): Promise<Exclude<Pooling, 'auto'>> {
  if (pooling === 'transaction' || (pooling === 'auto' && (await isBehindPooler(client)))) {
    keepNoState(client, settings);
    return 'transaction';
  }
  await client.query(statementsFor(settings, 'session'));
  return 'session';
}
