import { Counter } from 'prom-client';
import { protocolOf, type Connection } from '#libs/connections';
import { newId, prepared, type Transaction } from '#libs/database';
import { metrics } from '#libs/telemetry';
import { abridge } from '../report/abridge.js';
import { anchorKeyOf } from '../report/findings.js';
import type { Decision, Findings } from '../report/schemas.js';
import type { LogEntry } from './schemas.js';

const INSERT = prepared(`
  insert into sign_in_log (id, organization_id, connection_id, at, code, user_id, anchor_key, verified, entry)
  values ($1, $2, $3, $4, $5, $6, $7, $8, $9)`);

const attempts = new Counter({
  name: 'kedge_sign_ins_total',
  help: 'Sign-in attempts that reached a decision, by refusal code.',
  labelNames: ['protocol', 'outcome', 'code'],
  registers: [metrics],
});

export interface NewLogEntry extends Pick<LogEntry, 'flow' | 'appId'> {
  findings: Findings;
  decision: Decision;
}

/** Logs an attempt in the transaction of its effects, and returns the entry's reference. */
export function logSignIn(
  tx: Transaction,
  connection: Connection,
  { findings, decision, ...origin }: NewLogEntry,
): string {
  const [id, at, protocol] = [newId(), new Date(), protocolOf(connection)];
  const { outcome, code, userId } = decision;
  const entry: LogEntry = {
    id,
    reference: id,
    at: at.toISOString(),
    protocol,
    ...origin,
    ...decision,
    ...abridge(findings),
  };
  const verified = findings.profile !== null && findings.checks.every(({ ok }) => ok);
  tx.send(INSERT, [
    id,
    connection.organizationId,
    connection.id,
    at,
    code,
    userId,
    anchorKeyOf(findings),
    verified,
    JSON.stringify(entry),
  ]);
  tx.afterCommit(() => attempts.inc({ protocol, outcome, code: code ?? '' }));
  return id;
}
