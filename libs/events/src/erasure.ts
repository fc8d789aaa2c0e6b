import { forgetReplies } from '#libs/api';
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
const BATCH = 1000;

/** An event is found by its position or, until it has one, by its sequence: each has its own partial index. */
const KEYS = { position: 'position is not null', sequence: 'position is null' };

interface Choice {
  condition: string;
  values: unknown[];
  after?: string;
}

/** Blanks the first events that fit the condition and have a key past `after`. Returns their keys. */
async function blankPage(
  tx: Transaction,
  key: keyof typeof KEYS,
  { condition, values, after = '0' }: Choice,
  limit: number,
): Promise<string[]> {
  const rows = await tx.query<{ key: string; data: Data }>(
    `select ${key} as key, data from events where ${KEYS[key]} and ${condition} and ${key} > $${values.length + 1}
     order by ${key} limit ${limit}`,
    [...values, after],
  );
  if (!rows.length) return [];
  const blanked = Object.fromEntries(rows.map((row) => [row.key, blank(row.data)]));
  tx.send(
    `update events set data = $1::jsonb -> ${key}::text, groups_before = null, groups_after = null
     where ${KEYS[key]} and ${key} = any($2)`,
    [JSON.stringify(blanked), Object.keys(blanked)],
  );
  return rows.map((row) => row.key);
}

async function blankWhere(tx: Transaction, key: keyof typeof KEYS, chosen: Choice): Promise<void> {
  const keys = await blankPage(tx, key, chosen, BATCH);
  if (keys.length === BATCH) await blankWhere(tx, key, { ...chosen, after: keys.at(-1) });
}

/**
 * Blanks the events of a user and of the given reviews, those that this transaction has emitted included.
 * They keep their id, type, time, actor and place. Webhook deliveries read the event when they are sent.
 * Replies that are kept for an Idempotency-Key hold the same data, and go too.
 */
export async function eraseEventsOf(
  tx: Transaction,
  userId: string,
  reviewIds: string[] = [],
): Promise<void> {
  const chosen = reviewIds.length
    ? { condition: CONCERNED, values: [userId, reviewIds] }
    : { condition: 'user_id = $1', values: [userId] };
  holdPositions(tx);
  await blankWhere(tx, 'position', chosen);
  await blankWhere(tx, 'sequence', chosen);
  tx.send('delete from event_group_lists where id = $1', [userId]);
  forgetReplies(tx, [userId, ...reviewIds]);
}

const ofOrganization = (id: string): Choice => ({ condition: 'organization_id = $1', values: [id] });

/** A portal link is named after the customer's admin. */
const forgetAdmins = (condition: string): string => `
  update events set actor = (actor::jsonb - 'name')::json
  where ${condition} and organization_id = $1 and actor ->> 'type' = 'portal' and actor ->> 'name' is not null`;

const DELETE_LISTS = `
  delete from event_group_lists where id = any(array(select id from event_group_lists where organization_id = $1 limit $2))
  returning 1`;

/** One step of erasing an organization, which holds up nobody: its next events past a position, and then their lists of groups. */
export async function eraseSomeEvents(
  tx: Transaction,
  organizationId: string,
  after: string,
  limit: number,
): Promise<{ position: string; more: boolean }> {
  const positions = await blankPage(tx, 'position', { ...ofOrganization(organizationId), after }, limit);
  tx.send(forgetAdmins('position > $2 and position <= $3'), [
    organizationId,
    after,
    positions.at(-1) ?? after,
  ]);
  const more =
    positions.length === limit || (await tx.query(DELETE_LISTS, [organizationId, limit])).length === limit;
  return { position: positions.at(-1) ?? after, more };
}

/** Erases all that `eraseSomeEvents` has left of an organization, a deleted one too. Call it last: it holds up the feed. */
export async function eraseEventsOfOrganization(
  tx: Transaction,
  organizationId: string,
  after = '0',
): Promise<void> {
  const chosen = ofOrganization(organizationId);
  holdPositions(tx);
  await blankWhere(tx, 'position', { ...chosen, after });
  await blankWhere(tx, 'sequence', chosen);
  tx.send('delete from event_group_lists where organization_id = $1', [organizationId]);
  tx.send(forgetAdmins('position > $2'), [organizationId, after]);
  tx.send(forgetAdmins(KEYS.sequence), [organizationId]);
  forgetReplies(tx, [organizationId]);
}
