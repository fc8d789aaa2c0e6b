import type { Transaction } from '#libs/database';

/** A user's events share a lane. So do the others about one group, else connection, else organization. */
export const LANE_OF_EVENT = `coalesce(
  e.user_id::text, e.data #>> '{group,id}', e.connection_id::text, e.organization_id::text, '')`;

/** SQL for a column of a lane's first pending delivery, given the webhook's id as `$1`. */
export const firstInLane = (column: string, lane: string): string => `(
  select head.${column} from webhook_deliveries head
  where head.webhook_id = $1 and head.lane = ${lane} and head.status = 'pending'
  order by head.event_position limit 1)`;

/** Makes the first pending delivery of each lane due, unless it already has a time. Call it after any change. */
export function advanceLanes(tx: Transaction, webhookId: string, rows: { lane: string }[]): void {
  if (!rows.length) return;
  tx.send(
    `update webhook_deliveries set next_attempt_at = now()
     where id = any(array(select ${firstInLane('id', 'changed')} from unnest($2::text[]) changed))
       and next_attempt_at is null`,
    [webhookId, [...new Set(rows.map(({ lane }) => lane))]],
  );
}

/** The assignments that send a finished delivery again. Its log of attempts stays. */
export const REQUEUE = `status = 'pending', attempt_count = 0, finished_at = null`;
