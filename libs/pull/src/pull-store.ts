import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { toPage, type Page, type PageQuery } from '#libs/api';
import { SCHEDULED_PULLS, type Connection } from '#libs/connections';
import { Database, newId, prepared, type Queryable, type Transaction } from '#libs/database';
import { found } from '#libs/failures';
import { Vault } from '#libs/secrets';
import { PullEntity, type StoredPull } from './entities.js';
import { LIMITS } from './limits.js';
import { NO_COUNTS, type Counts, type Example, type Pull, type Report } from './report.js';

const PURPOSE = 'pull-examples';

/** Another replica has taken the pull over, or its connection is gone. */
export class Superseded extends Error {}

// The interval runs from the end of the last pull, so a slow directory is never read without a pause.
// The most overdue come first, and only so many that a backlog stays here and not in the queue.
const DUE = `
  select c.id, c.organization_id as "organizationId" from (${SCHEDULED_PULLS}) c,
    lateral (select c.period + greatest(c.since, (
      select coalesce(finished_at, $2) from pulls where connection_id = c.id and not dry_run order by id desc limit 1)) offset 0) due (at)
  where ($1::uuid is null or c.organization_id = $1) and due.at <= $2 order by due.at limit 200`;

const TAKE = `
  update pulls set attempt = attempt + 1, stage = 'reading'
  where id = (select id from pulls where organization_id = $1 and status = 'running' order by id limit 1) and status = 'running'
  returning id, connection_id as "connectionId", dry_run as "dryRun", attempt, counts`;

const IS_OURS = "id = $1 and attempt = $2 and status = 'running' returning id";

const ADVANCE = prepared(`update pulls set stage = $3, counts = $4 where ${IS_OURS}`);

const PRUNE = `
  delete from pulls where connection_id = $1 and status <> 'running'
    and id <= (select id from pulls where connection_id = $1 order by id desc offset ${LIMITS.keptPulls} limit 1)`;

export type TakenPull = Pick<StoredPull, 'id' | 'connectionId' | 'dryRun' | 'attempt' | 'counts'>;

const toPull = ({ counts, createdAt, finishedAt, ...pull }: StoredPull): Pull => ({
  ...pull,
  ...NO_COUNTS,
  ...counts,
  createdAt: createdAt.toISOString(),
  finishedAt: finishedAt?.toISOString() ?? null,
});

/** The record of each pull, which is also what a replica must hold in order to write for it. */
@Injectable()
export class PullStore {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
  ) {}

  /** One that has not begun to read serves as well as a new one. */
  async request(
    tx: Transaction,
    { id: connectionId, organizationId }: Pick<Connection, 'id' | 'organizationId'>,
    { dryRun, scheduled }: Pick<Pull, 'dryRun' | 'scheduled'>,
  ): Promise<Pull> {
    tx.lock([`pulls:${connectionId}`]);
    const where = { organizationId, connectionId, dryRun, status: 'running', stage: 'queued' } as const;
    const queued = await tx.manager.findOneBy(PullEntity, where);
    if (queued) return toPull(queued);
    const blank = { attempt: 0, counts: NO_COUNTS, sealedExamples: null, error: null, finishedAt: null };
    const pull = { id: newId(), ...where, ...blank, scheduled, createdAt: new Date() };
    await tx.manager.insert(PullEntity, pull);
    return toPull(pull);
  }

  due(organizationId?: string): Promise<Pick<Connection, 'id' | 'organizationId'>[]> {
    return this.database.query(DUE, [organizationId, new Date()]);
  }

  async organizationsWithWork(): Promise<string[]> {
    const running = await this.database.query<{ organizationId: string }>(
      `select distinct organization_id as "organizationId" from pulls where status = 'running'`,
    );
    return [...running, ...(await this.due())].map(({ organizationId }) => organizationId);
  }

  hasUnfinished(organizationId: string): Promise<boolean> {
    return this.database.manager.existsBy(PullEntity, { organizationId, status: 'running' });
  }

  /** The organization's oldest unfinished pull. Whoever had it before can write no more. */
  async take(organizationId: string): Promise<TakenPull | undefined> {
    return (await this.database.query<TakenPull>(TAKE, [organizationId]))[0];
  }

  /** Throws `Superseded`, which undoes the transaction that it is in. */
  async advance(
    db: Queryable,
    { id, attempt }: TakenPull,
    stage: Pull['stage'],
    counts: Counts,
  ): Promise<void> {
    const rows = await db.query(ADVANCE, [id, attempt, stage, JSON.stringify(counts)]);
    if (!rows.length) throw new Superseded();
  }

  async finish(
    tx: Transaction,
    pull: TakenPull,
    { counts, examples }: Report,
    error: string | null,
  ): Promise<void> {
    const sealed = examples.length ? this.vault.seal(PURPOSE, JSON.stringify(examples)) : null;
    const rows = await tx.query(
      `update pulls set status = $3, counts = $4, sealed_examples = $5, error = $6, finished_at = $7 where ${IS_OURS}`,
      [pull.id, pull.attempt, error ? 'failed' : 'done', JSON.stringify(counts), sealed, error, new Date()],
    );
    if (!rows.length) throw new Superseded();
    tx.send(PRUNE, [pull.connectionId]);
  }

  async get(
    { id: connectionId, organizationId }: Connection,
    id: string,
  ): Promise<Pull & { examples: Example[] }> {
    const pull = found(
      await this.database.manager.findOneBy(PullEntity, { organizationId, connectionId, id }),
      'pull',
    );
    const examples = pull.sealedExamples ? this.vault.open(PURPOSE, pull.sealedExamples) : '[]';
    return { ...toPull(pull), examples: JSON.parse(examples) as Example[] };
  }

  async list(
    { id: connectionId, organizationId }: Connection,
    { cursor, limit }: PageQuery,
  ): Promise<Page<Pull>> {
    const rows = await this.database.manager.find(PullEntity, {
      where: { organizationId, connectionId, ...(cursor && { id: LessThan(cursor) }) },
      order: { id: 'DESC' },
      take: limit + 1,
    });
    return toPage(rows.map(toPull), limit);
  }

  async forgetOldExamples(): Promise<void> {
    await this.database.query(
      "update pulls set sealed_examples = null where sealed_examples is not null and finished_at < now() - interval '1 day'",
    );
  }
}
