import { isDeepStrictEqual } from 'node:util';
import { newId, prepared, type Transaction } from '#libs/database';
import type { Changes, NewEvent } from './event.js';

const APPEND = prepared(`
  insert into events (id, organization_id, connection_id, user_id, type, at, actor, data)
  select id, "organizationId", "connectionId", "userId", type, $2, actor, data
  from json_to_recordset($1)
    as e(id uuid, "organizationId" uuid, "connectionId" uuid, "userId" uuid, type text, actor jsonb, data jsonb)`);

/** Writes events in the transaction of the change that they report, so that both happen or neither. */
export function emit(tx: Transaction, events: NewEvent[], at: Date = new Date()): void {
  if (events.length)
    tx.send(APPEND, [JSON.stringify(events.map((event) => ({ ...event, id: newId() }))), at]);
}

/** The top-level fields that differ. Empty means that the write changed nothing, and emits nothing. */
export function changesBetween(before: object, after: object): Changes {
  const [old, next] = [before, after] as [Record<string, unknown>, Record<string, unknown>];
  const changes: Changes = {};
  for (const key of new Set([...Object.keys(old), ...Object.keys(next)])) {
    const [from, to] = [old[key] ?? null, next[key] ?? null];
    if (from !== to && !isDeepStrictEqual(from, to)) changes[key] = { from, to };
  }
  return changes;
}
