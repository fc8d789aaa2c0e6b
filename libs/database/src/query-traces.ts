import { AsyncResource } from 'node:async_hooks';
import type { Client, Pool } from 'pg';
import { endSpan, tracing } from '#libs/telemetry';
import { interceptQueries } from './intercept.js';

const MAX_TEXT = 2000;

/** A span for each statement of a traced request or job, with its text and never its values. */
export function traceQueries(client: Client): void {
  if (!tracing) return;
  const { api, tracer } = tracing;
  interceptQueries(client, (config, done, send) => {
    if (!api.trace.getActiveSpan()?.isRecording()) return send(config, done);
    const text = config.text.trim().replace(/\s+/g, ' ').slice(0, MAX_TEXT);
    const span = tracer.startSpan(text.split(' ', 1)[0]!.toUpperCase(), {
      kind: api.SpanKind.CLIENT,
      attributes: { 'db.system.name': 'postgresql', 'db.query.text': text },
    });
    send(config, (error, result) => (endSpan(span, error), done(error, result)));
  });
}

/** The pool would call a waiter back inside the trace of whoever gave up the connection. */
export function keepTracesApart(pool: Pool): void {
  if (!tracing) return;
  const connect = pool.connect.bind(pool) as (done?: () => void) => unknown;
  Object.assign(pool, { connect: (done?: () => void) => connect(done && AsyncResource.bind(done)) });
}

/** For a statement that is sent later, beside those of other requests. */
export const inPresentTrace = <On, Sent>(send: (on: On) => Sent): typeof send =>
  tracing ? AsyncResource.bind(send) : send;
