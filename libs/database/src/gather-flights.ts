import type { Client, QueryConfig, QueryResult } from 'pg';
// @ts-expect-error: pg has no types for its own modules.
import utils from 'pg/lib/utils.js';
import { Flight, type Statement } from './flight.js';
import { interceptQueries } from './intercept.js';

const { prepareValue } = utils as { prepareValue(value: unknown): Statement['values'][number] };

export interface FlightConfig extends QueryConfig {
  /** Kedge's own prepared statements fly alone, or with the rest of what their transaction issues in this tick. */
  flies?: 'alone' | 'together';
  query_timeout?: number;
}

/** Sends a connection's prepared statements in flights. Any other query keeps its place between them. */
export function gatherFlights(client: Client): void {
  const submit = client.query.bind(client);
  let boarded: Statement[] = [];
  let timeout: number | undefined;
  const takeOff = (): void => {
    const statements = boarded;
    boarded = [];
    if (statements.length) submit(new Flight(statements, timeout));
  };
  interceptQueries(client, (config: FlightConfig, done, send) => {
    const { name, text, flies } = config;
    if (!name || !flies) return (takeOff(), send(config, done));
    let values: Statement['values'];
    try {
      values = (config.values ?? []).map((value) => prepareValue(value));
    } catch (error) {
      return done(error as Error);
    }
    timeout = config.query_timeout;
    boarded.push({ name, text, values, done: (error, answer) => done(error, answer as QueryResult) });
    if (flies === 'alone') takeOff();
    else if (boarded.length === 1) process.nextTick(takeOff);
  });
}
