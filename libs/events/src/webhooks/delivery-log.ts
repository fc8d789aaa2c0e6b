import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { Actor, Page } from '#libs/api';
import { Database, type Queryable, type Transaction } from '#libs/database';
import { defineFailures, fail, found } from '#libs/failures';
import { Jobs } from '#libs/jobs';
import { Settings } from '#libs/settings';
import { eventAt, firstPositionSince, isoTime } from '../feed/event-rows.js';
import { refuseIfExpired } from '../feed/retention.js';
import { Sequencer } from '../feed/sequencer.js';
import { unpackGroups } from '../group-lists.js';
import { emit } from '../outbox.js';
import { firstPending, makeNextDue, REQUEUE } from './ordering.js';
import { readWebhook, ROW_LOCK, WANTS_EVENT } from './webhook-rows.js';
import {
  MAX_COUNT,
  type Delivery,
  type DeliveryQuery,
  type ResendCounts,
  type Webhook,
} from './webhook-schemas.js';

const RETENTION_DAYS = 30;
const SWEEP_BATCH = 5000;

/** A caller's "now" may be this far ahead of ours. */
const CLOCK_SKEW_MS = 60_000;

const failDelivery = defineFailures({
  webhook_disabled: ['conflict', 'The webhook is paused, so nothing would be sent. Resume it first.'],
  delivery_waiting: [
    'conflict',
    'This delivery waits for an earlier one, which must go first. Send that again.',
  ],
});

/** An overtaken event shows a leaver as they were, so it is sent again only when it is asked for by name. */
const UNDELIVERED = `(status = 'pending' or (status = 'failed' and not overtaken))`;

const HAS_STATUS = {
  pending: `status = 'pending'`,
  delivered: `status = 'delivered'`,
  failed: `status = 'failed'`,
  failing: `status <> 'delivered' and attempts <> '[]' and attempts -> 0 ->> 'error' is not null`,
};

const COUNT = `
  select
    (select count(*)::int from (
      select from webhook_deliveries where webhook_id = $1 and ${UNDELIVERED} limit ${MAX_COUNT}) d) as retry,
    case when $2::timestamptz is not null then (select count(*)::int from (
      select from events e where e.position >= ${firstPositionSince('$2')} and ${WANTS_EVENT}
        and not (e.type = 'webhook.created' and e.data #>> '{webhook,id}' = $1::uuid::text)
      limit ${MAX_COUNT}) e) end as replay
  from webhooks w where id = $1`;

const SELECT = `
  select id, webhook_id as "webhookId", status, ${eventAt('event_position')} as event, event_position as position,
    attempt_count as "attemptCount", attempts, ${isoTime('next_attempt_at')} as "nextAttemptAt",
    overtaken and status = 'failed' as overtaken,
    case when status = 'pending' and not overtaken then nullif(${firstPending('d.ordering_key')}, id) end as "waitsFor"
  from webhook_deliveries d
  where webhook_id = $1 and exists(select from events e where e.position = d.event_position offset 0)`;

const unpacked = <Row extends Delivery>(row: Row): Row => ({ ...row, event: unpackGroups(row.event) });

function refuseIfDisabled({ enabled }: Webhook): void {
  if (!enabled) throw failDelivery('webhook_disabled');
}

async function checkSince(db: Queryable, since: string): Promise<void> {
  const message = 'It is in the future, so there is nothing to send again';
  if (Date.parse(since) > Date.now() + CLOCK_SKEW_MS)
    throw fail('invalid_request', `since: ${message}`, { errors: [{ path: 'since', message }] });
  await refuseIfExpired(db, { since });
}

const readDelivery = async (db: Queryable, webhookId: string, id: string): Promise<Delivery> =>
  unpacked(found((await db.query<Delivery>(`${SELECT} and id = $2`, [webhookId, id]))[0], 'delivery'));

/** Of the deliveries that fit the condition, queues the finished ones again and ends the others' back-off. */
async function sendAgain(tx: Transaction, condition: string, values: [string, ...string[]]): Promise<void> {
  const chosen = `webhook_id = $1 and ${condition}`;
  tx.send(
    `update webhook_deliveries set next_attempt_at = now() where ${chosen} and next_attempt_at > now() and not sending`,
    values,
  );
  const keys = await tx.query<{ ordering_key: string }>(
    `with requeued as (
       update webhook_deliveries set ${REQUEUE} where ${chosen} and status <> 'pending' returning ordering_key
     ) select distinct ordering_key from requeued`,
    values,
  );
  makeNextDue(tx, values[0], keys);
}

/** What was sent to a webhook, and the ways to send it again. */
@Injectable()
export class DeliveryLog implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly sequencer: Sequencer,
    private readonly settings: Settings,
  ) {}

  onModuleInit(): void {
    this.jobs.every('webhook-clean-up', this.settings.env.KEDGE_SWEEP_SECONDS * 1000, () => this.sweep());
  }

  async list(webhookId: string, { limit, cursor, status }: DeliveryQuery): Promise<Page<Delivery>> {
    await readWebhook(this.database, webhookId);
    const rows = await this.database.query<Delivery & { position: string }>(
      `${SELECT} and ($2::bigint is null or event_position < $2) and ${status ? HAS_STATUS[status] : 'true'}
       order by event_position desc limit $3`,
      [webhookId, cursor, limit + 1],
    );
    const data = rows.slice(0, limit).map(unpacked);
    return { data, nextCursor: rows.length > limit ? (data.at(-1)?.position ?? null) : null };
  }

  get(webhookId: string, id: string): Promise<Delivery> {
    return readDelivery(this.database, webhookId, id);
  }

  replayOne(webhookId: string, deliveryId: string, actor: Actor): Promise<Delivery> {
    return this.act(webhookId, actor, { action: 'replay_delivery', deliveryId }, async (tx, webhook) => {
      refuseIfDisabled(webhook);
      await sendAgain(tx, 'id = $2', [webhookId, deliveryId]);
      const delivery = await readDelivery(tx, webhookId, deliveryId);
      if (delivery.waitsFor)
        throw failDelivery('delivery_waiting', undefined, { waitsFor: delivery.waitsFor });
      return delivery;
    });
  }

  retryUndelivered(webhookId: string, actor: Actor): Promise<void> {
    return this.act(webhookId, actor, { action: 'retry_webhook' }, (tx, webhook) => {
      refuseIfDisabled(webhook);
      return sendAgain(tx, UNDELIVERED, [webhookId]);
    });
  }

  async countResends(webhookId: string, since: string | undefined): Promise<ResendCounts> {
    if (since) await checkSince(this.database, since);
    await this.sequencer.catchUp();
    const [counts] = await this.database.query<ResendCounts>(COUNT, [webhookId, since && new Date(since)]);
    return found(counts, 'webhook');
  }

  /** Moves the webhook back in the feed, so this also reaches events from before it or its log began. */
  replaySince(webhookId: string, since: string, actor: Actor): Promise<void> {
    return this.act(webhookId, actor, { action: 'replay_webhook', since }, async (tx) => {
      await checkSince(tx, since);
      tx.send(
        `update webhook_deliveries set early = false
         where webhook_id = $1 and early and event_position >= ${firstPositionSince('$2')}`,
        [webhookId, new Date(since)],
      );
      tx.send(
        `update webhooks set queued_to = least(queued_to, ${firstPositionSince('$2')} - 1) where id = $1`,
        [webhookId, new Date(since)],
      );
    });
  }

  private act<T>(
    webhookId: string,
    actor: Actor,
    what: object,
    work: (tx: Transaction, webhook: Webhook) => Promise<T>,
  ): Promise<T> {
    return this.database.transaction(async (tx) => {
      const webhook = await readWebhook(tx, webhookId, ROW_LOCK);
      tx.send('update webhooks set paused_until = null where id = $1', [webhookId]);
      emit(tx, [{ type: 'admin.action', actor, data: { ...what, webhookId } }]);
      return work(tx, webhook);
    });
  }

  private async sweep(): Promise<boolean> {
    await this.database.query(
      `update webhooks set previous_secret = null, previous_secret_expires_at = null, older_secrets = '[]'
       where previous_secret_expires_at <= now()`,
    );
    const removed = await this.database.query(
      `delete from webhook_deliveries where id = any(array(
         select id from webhook_deliveries where finished_at < now() - interval '${RETENTION_DAYS} days'
         limit ${SWEEP_BATCH} for update skip locked))
       returning 1`,
    );
    return removed.length === SWEEP_BATCH;
  }
}
