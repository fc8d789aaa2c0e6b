import { Injectable } from '@nestjs/common';
import { Database, type Transaction } from '#libs/database';
import { giveWay } from '#libs/pace';
import { IS_CUT } from '../cuts.js';

const BATCH = 250;
/** Placing more than this is bulk work. */
const FEW = 50;
/** While more events than this wait, those of an organization with a leaver and fewer go first. */
const FLOOD = 2000;

export const EXPIRED_TO = '(select expired_to from event_retention)';
export const LAST_POSITION = `(select greatest(max(position), ${EXPIRED_TO}) from events where position is not null)`;
const FIRST_UNPLACED = '(select min(sequence) from events where position is null)';
const LAST_UNPLACED = '(select max(sequence) from events where position is null)';

// Shifts a run of sequence numbers to just past the last position. That leaves gaps, but needs no join,
// whose plan would rest on statistics that a queue always outruns.
const PLACE = `
  update events set position = sequence - ${FIRST_UNPLACED} + ${LAST_POSITION} + 1
  where position is null and sequence >= ${FIRST_UNPLACED} and sequence < ${FIRST_UNPLACED} + ${BATCH}`;

const WITH_CUTS = `select distinct organization_id as id from events e where position is null and ${IS_CUT}`;

// An organization's events go together or not at all, so that they keep their order.
const PLACE_ORGANIZATIONS = `
  update events set position = sequence - ${FIRST_UNPLACED} + ${LAST_POSITION} + 1
  where position is null and sequence >= ${FIRST_UNPLACED} and organization_id = any(array(
    select organization_id from events
    where position is null and sequence >= ${FIRST_UNPLACED} and organization_id = any($1)
    group by organization_id having count(*) <= ${FLOOD}))`;

/** No event gets a position, from any replica, until this transaction ends. */
export const holdPositions = (tx: Transaction): void => tx.lock(['event-positions']);

/**
 * Gives committed events their place in the feed. One transaction at a time does so, and always past the last
 * position, so an event that commits late lands after every cursor that has been handed out.
 */
@Injectable()
export class Sequencer {
  private placing: Promise<void> | undefined;

  constructor(private readonly database: Database) {}

  /** Returns once every event that was committed before the call has its position. */
  async catchUp(): Promise<void> {
    const goal = await this.unplaced();
    let left = goal;
    while (goal && left && left.first <= goal.last) {
      await this.placeBatch();
      if (left.last - left.first >= BATCH) await giveWay();
      left = await this.unplaced();
    }
  }

  /** Places one batch at most. Returns true if more than a batch was waiting. */
  async advance(): Promise<boolean> {
    const waiting = await this.unplaced();
    if (!waiting) return false;
    if (waiting.last - waiting.first >= FEW) await giveWay();
    if (waiting.last - waiting.first >= FLOOD) await this.placeCuts();
    await this.placeBatch();
    return waiting.last - waiting.first >= BATCH;
  }

  /** Lets the organizations that have a leaver pass another's flood. */
  private async placeCuts(): Promise<void> {
    const organizations = await this.database.query<{ id: string }>(WITH_CUTS);
    if (!organizations.length) return;
    await this.database.transaction(async (tx) => {
      holdPositions(tx);
      tx.send(PLACE_ORGANIZATIONS, [organizations.map(({ id }) => id)]);
    });
  }

  /** Callers in this process share one batch, so that they do not fill the pool while waiting for the lock. */
  private placeBatch(): Promise<void> {
    return (this.placing ??= this.database
      .transaction(async (tx) => {
        holdPositions(tx);
        tx.send(PLACE);
      })
      .finally(() => (this.placing = undefined)));
  }

  private async unplaced(): Promise<{ first: number; last: number } | undefined> {
    const [range] = await this.database.query<{ first: string | null; last: string | null }>(
      `select ${FIRST_UNPLACED} as first, ${LAST_UNPLACED} as last`,
    );
    return range?.first ? { first: Number(range.first), last: Number(range.last) } : undefined;
  }
}
