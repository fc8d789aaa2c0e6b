import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { Actor } from '#libs/api';
import { ConnectionWriter, type Connection } from '#libs/connections';
import { Database, newId, Scheduler } from '#libs/database';
import { closeIfObsolete } from '../reviews/obsolete-reviews.js';
import type { ReviewRow } from '../reviews/review-rows.js';
import { BATCH, BATCH_SIZE, BEFORE_FIRST_ID } from '../store/records.js';
import { Units, type Unit } from '../store/unit.js';
import { restate } from './restate.js';

export interface JobRow {
  id: string;
  organization_id: string;
  connection_id: string;
  revision: number;
  cause: 'policy' | 'group';
  status: 'running' | 'done' | 'superseded';
  actor: Actor;
  cursor: string | null;
  total: number;
  processed: number;
  changed: number;
  created_at: Date;
  updated_at: Date;
}

/**
 * Saves every account of a connection under its present rules, and so emits the events and ends the sessions.
 * Each batch commits with its cursor, so any replica can go on from there. Reads and writes never wait for it:
 * they settle the records that they touch.
 */
@Injectable()
export class Recomputations implements OnModuleInit {
  private wake = (): void => undefined;

  constructor(
    private readonly database: Database,
    private readonly scheduler: Scheduler,
    private readonly units: Units,
    private readonly connections: ConnectionWriter,
  ) {}

  onModuleInit(): void {
    this.wake = this.scheduler.poll('recompute accounts', () => this.runNextBatch());
  }

  async queue({ tx, actor, now }: Unit, connection: Connection, cause: JobRow['cause']): Promise<JobRow> {
    const [job] = await tx.query<JobRow>(
      `insert into jobs (id, organization_id, connection_id, revision, cause, status, actor, total, created_at, updated_at)
       select $1, $2, $3, $4, $5, 'running', $6, count(*), $7, $7 from people where connection_id = $3
       returning *`,
      [
        newId(),
        connection.organizationId,
        connection.id,
        connection.revision,
        cause,
        JSON.stringify(actor),
        now,
      ],
    );
    tx.afterCommit(this.wake);
    return job as JobRow;
  }

  /** Returns true when the job is done. */
  async advance(unit: Unit, connection: Connection, job: JobRow): Promise<boolean> {
    const people = await unit.lock(BATCH, [connection.id, job.cursor ?? BEFORE_FIRST_ID, BATCH_SIZE]);
    const changes = await unit.save(
      people.map((person) => restate(person, unit.record(person.id).document, connection, this.units.view)),
    );
    const done = people.length < BATCH_SIZE && (await this.closeReviews(unit, connection));
    unit.tx.send(
      `update jobs set cursor = coalesce($2, cursor), processed = processed + $3, changed = changed + $4,
         total = greatest(total, processed + $3), status = $5, updated_at = $6 where id = $1`,
      [job.id, people.at(-1)?.id, people.length, changes.length, done ? 'done' : 'running', unit.now],
    );
    return done;
  }

  /** Returns true if there may be more to do. */
  async runNextBatch(): Promise<boolean> {
    const [next] = await this.database.query<JobRow>(
      "select * from jobs where status = 'running' order by updated_at limit 1",
    );
    if (!next) return false;
    const outcome = await this.database.transaction(async (tx) => {
      const unit = this.units.begin(tx, next.actor);
      const connection = await unit.enter(next.connection_id);
      const [job] = await tx.query<JobRow>(
        "select * from jobs where id = $1 and status = 'running' for update skip locked",
        [next.id],
      );
      return job && { done: await this.advance(unit, connection, job), connection };
    });
    if (outcome?.done && outcome.connection.pastPolicies.length) {
      await this.database.transaction((tx) =>
        this.connections.forgetPastPolicies(tx, next.connection_id, next.revision - 1),
      );
    }
    return outcome !== undefined;
  }

  /** Access requests need no record, so saving the records does not reach them. Returns true when none is left to close. */
  private async closeReviews(unit: Unit, connection: Connection): Promise<boolean> {
    if (connection.policy.lifecycleOwner === 'manual') return true;
    const rows = await unit.tx.query<ReviewRow>(
      "select * from reviews where connection_id = $1 and type = 'access_request' and resolution is null limit $2",
      [connection.id, BATCH_SIZE],
    );
    await closeIfObsolete(unit, rows);
    return rows.length < BATCH_SIZE;
  }
}
