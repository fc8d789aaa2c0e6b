import { Injectable, type OnModuleInit } from '@nestjs/common';
import { SYSTEM } from '#libs/api';
import { Database, Scheduler } from '#libs/database';
import { Settings } from '#libs/settings';
import { BATCH_SIZE } from '../store/records.js';
import { Units } from '../store/unit.js';

const JOB_RETENTION_DAYS = 30;

/** Timed holds bind from the moment that they fall due. The sweep saves them, which emits events and ends sessions. */
@Injectable()
export class Sweep implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly scheduler: Scheduler,
    private readonly settings: Settings,
    private readonly units: Units,
  ) {}

  onModuleInit(): void {
    const period = this.settings.env.KEDGE_SWEEP_SECONDS * 1000;
    this.scheduler.every('save timed holds', period, () => this.runBatch());
    this.scheduler.every('remove old jobs', period, async () => {
      await this.database.query(
        "delete from jobs where status <> 'running' and updated_at < now() - $1 * interval '1 day'",
        [JOB_RETENTION_DAYS],
      );
    });
  }

  /** Returns true if there may be more to do. */
  async runBatch(): Promise<boolean> {
    const due = await this.database.query<{ organizationId: string; connectionId: string; ids: string[] }>(
      `select organization_id as "organizationId", connection_id as "connectionId", array_agg(id) as ids
       from (select * from people where due_at <= $1 order by due_at limit $2) p group by 1, 2`,
      [new Date(), BATCH_SIZE],
    );
    for (const { organizationId, connectionId, ids } of due) {
      await this.database.transaction(async (tx) => {
        const unit = this.units.begin(tx, SYSTEM);
        await unit.enter(connectionId);
        await unit.save(await unit.byIds(organizationId, ids));
      });
    }
    return due.length > 0;
  }
}
