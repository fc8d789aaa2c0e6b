import { isId, type Transaction } from '#libs/database';
import { holdPositions } from './feed/sequencer.js';

type Data = Record<string, unknown>;

/** Ids of ours, and words from closed lists. Anything not named here may describe the person, and goes. */
const ID_KEY = /^(id|userId|organizationId|connectionId)$/;
const WORD_KEY = /^(status|type|action)$/;

const isData = (value: unknown): value is Data =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const impersonal = (data: Data): Data =>
  Object.fromEntries(
    Object.entries(data).filter(([key, value]) =>
      ID_KEY.test(key) ? isId(value) : WORD_KEY.test(key) && typeof value === 'string',
    ),
  );

/** What is left of an erased event's data: enough to follow which records exist, and nothing about who. */
function blank(data: Data): Data {
  const resources = Object.entries(data).flatMap(([name, value]) =>
    isData(value) && isId(value.id) ? [[name, impersonal(value)]] : [],
  );
  return { ...impersonal(data), ...Object.fromEntries(resources), erased: true };
}

const CONCERNED = `(user_id = $1 or (type in ('review.opened', 'review.resolved') and data #>> '{review,id}' = any($2)))`;

/**
 * Blanks the events of a user and of the given reviews, those that this transaction has emitted included.
 * They keep their id, type, time, actor and place. Webhook deliveries read the event when they are sent.
 */
export async function eraseEventsOf(
  tx: Transaction,
  userId: string,
  reviewIds: string[] = [],
): Promise<void> {
  holdPositions(tx);
  // An event is found by its position or, until it has one, by its sequence: each has its own partial index.
  for (const [key, state] of [
    ['position', 'position is not null'],
    ['sequence', 'position is null'],
  ]) {
    const rows = await tx.query<{ key: string; data: Data }>(
      `select ${key} as key, data from events where ${state} and ${reviewIds.length ? CONCERNED : 'user_id = $1'}`,
      reviewIds.length ? [userId, reviewIds] : [userId],
    );
    const blanked = Object.fromEntries(rows.map((row) => [row.key, blank(row.data)]));
    tx.send(`update events set data = $1::jsonb -> ${key}::text where ${state} and ${key} = any($2)`, [
      JSON.stringify(blanked),
      Object.keys(blanked),
    ]);
  }
}
