import type { Transaction } from '#libs/database';
import { log } from '#libs/telemetry';
import { eventAt } from '../feed/event-rows.js';
import { unpackGroups, type StoredEvent } from '../group-lists.js';
import { firstPending, makeNextDue } from './ordering.js';
import { TIMEOUT_MS, type Claim } from './sender.js';

/** Requests under way, per webhook and replica. Urgent deliveries have places of their own, which no flood fills. */
const PLACES = { ordinary: 8, express: 8 };
/** So that one organization's mass of leavers leaves room for another's. */
const EXPRESS_PER_ORGANIZATION = 4;
/** A replica that dies while sending leaves its deliveries to the others after this long. */
const CLAIM_MS = TIMEOUT_MS + 5000;

export type Target = Pick<Claim, 'url' | 'sealedSecrets' | 'endpoint'>;

const claiming = (ids: string): string => `
  update webhook_deliveries
  set sending = true, attempt_count = attempt_count + 1, next_attempt_at = now() + interval '${CLAIM_MS} ms'
  where id = any(array(${ids}))
  returning id, attempt_count as "attemptCount", cut, urgent, ${eventAt('event_position')} as event`;

const DUE = `webhook_id = $1 and next_attempt_at <= now() and id = ${firstPending('d.ordering_key')}`;
export const URGENT = 'urgent and next_attempt_at is not null';

const OLDEST = claiming(
  `select id from webhook_deliveries d where ${DUE} order by next_attempt_at, event_position limit $2`,
);

const organizationAfter = (condition: string): string => `(
  select organization_id from webhook_deliveries
  where webhook_id = $1 and ${URGENT} and ${condition} order by organization_id limit 1)`;

// Steps from organization to organization in the index, and serves first those with the fewest requests under way.
const URGENT_IN_TURN = claiming(`
  with recursive waiting(id) as (
    select ${organizationAfter('true')}
    union all select ${organizationAfter('organization_id > waiting.id')} from waiting where id is not null
  )
  select id from (
    select next.*, cardinality(array_positions($3::uuid[], waiting.id)) + next.place as turn
    from waiting, lateral (
      select id, next_attempt_at, row_number() over (order by next_attempt_at) as place from webhook_deliveries d
      where organization_id = waiting.id and ${URGENT} and ${DUE}
      order by next_attempt_at limit ${EXPRESS_PER_ORGANIZATION}) next) offered
  where turn <= ${EXPRESS_PER_ORGANIZATION} order by turn, next_attempt_at limit $2`);

const NEXT_OF_KEY = claiming(
  `select id from webhook_deliveries where id = ${firstPending('$2')} and not sending`,
);

const DROP = 'delete from webhook_deliveries where id = $1 returning ordering_key';

type Claimed = Omit<Claim, keyof Target | 'lane' | 'event'> & { event: StoredEvent | null };

/** What one transaction claims of a webhook's deliveries, within the places that are free. */
export class Claims {
  readonly taken: Claim[] = [];

  constructor(
    private readonly tx: Transaction,
    private readonly webhookId: string,
    private readonly target: Target,
    private readonly underWay: Claim[],
  ) {}

  /** Takes a key's first delivery, due or not, in the place that its last one has just left. */
  async continueKey(key: string, lane: Claim['lane']): Promise<void> {
    await this.take(lane, NEXT_OF_KEY, [key]);
  }

  async fillExpress(): Promise<void> {
    const busy = this.busy('express').map(({ event }) => event.organizationId);
    if (busy.length < PLACES.express)
      await this.take('express', URGENT_IN_TURN, [PLACES.express - busy.length, busy]);
  }

  async fillOrdinary(): Promise<void> {
    const room = PLACES.ordinary - this.busy('ordinary').length;
    if (room > 0) await this.take('ordinary', OLDEST, [room]);
  }

  private busy(lane: Claim['lane']): Claim[] {
    return [...this.underWay, ...this.taken].filter((claim) => claim.lane === lane);
  }

  private async take(lane: Claim['lane'], sql: string, values: unknown[]): Promise<void> {
    for (const row of await this.tx.query<Claimed>(sql, [this.webhookId, ...values])) {
      if (row.event) this.taken.push({ ...row, ...this.target, lane, event: unpackGroups(row.event) });
      else await this.drop(row.id);
    }
  }

  /** Kedge keeps an event while it may be sent. One that was deleted by hand must not hold up the others. */
  private async drop(deliveryId: string): Promise<void> {
    log.warn(
      { webhookId: this.webhookId, deliveryId },
      'A delivery was dropped, as its event is no longer stored',
    );
    makeNextDue(this.tx, this.webhookId, await this.tx.query<{ ordering_key: string }>(DROP, [deliveryId]));
  }
}
