import { Injectable, type OnModuleInit } from '@nestjs/common';
import { z } from 'zod';
import { SYSTEM } from '#libs/api';
import { Database, isOutage } from '#libs/database';
import { defineJob, Jobs } from '#libs/jobs';
import { Settings } from '#libs/settings';
import { log } from '#libs/telemetry';
import { Directory } from '../directory.js';
import { BATCH_SIZE } from '../store/records.js';

const SAVE_TIMED_HOLDS = defineJob('save-timed-holds', z.void());

/** Timed holds bind from the moment that they fall due. This saves them, which emits events and ends sessions. */
@Injectable()
export class TimedHolds implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly settings: Settings,
    private readonly directory: Directory,
  ) {}

  onModuleInit(): void {
    this.jobs.handleInBatches(SAVE_TIMED_HOLDS, (organizationId) => this.runBatch(organizationId));
    this.jobs.scan(SAVE_TIMED_HOLDS, this.settings.env.KEDGE_SWEEP_SECONDS * 1000, () =>
      this.ids('select distinct organization_id as id from people where due_at <= $1'),
    );
  }

  private async ids(sql: string, ...values: unknown[]): Promise<string[]> {
    return (await this.database.query<{ id: string }>(sql, [new Date(), ...values])).map(({ id }) => id);
  }

  private async runBatch(organizationId: string): Promise<boolean> {
    const due = await this.ids(
      `select id from people where due_at <= $1 and organization_id = $2 order by due_at limit ${BATCH_SIZE}`,
      organizationId,
    );
    return due.length > 0 && (await this.save(organizationId, due)) && due.length === BATCH_SIZE;
  }

  /** A record that cannot be saved holds up no other. Returns whether any was saved. */
  private async save(organizationId: string, userIds: string[]): Promise<boolean> {
    try {
      await this.directory.applyOne(organizationId, { type: 'recompute', userIds, actor: SYSTEM });
      return true;
    } catch (err) {
      if (isOutage(err)) throw err;
      if (userIds.length === 1)
        return (log.error({ err, organizationId, userIds }, 'A timed hold could not be saved'), false);
      const half = userIds.length >> 1;
      return [
        await this.save(organizationId, userIds.slice(0, half)),
        await this.save(organizationId, userIds.slice(half)),
      ].includes(true);
    }
  }
}
