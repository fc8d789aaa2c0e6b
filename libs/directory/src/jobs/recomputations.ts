import { Injectable, type OnModuleInit } from '@nestjs/common';
import { In, LessThan, Not } from 'typeorm';
import { ConnectionWriter } from '#libs/connections';
import { Database } from '#libs/database';
import { Jobs } from '#libs/jobs';
import { Settings } from '#libs/settings';
import { RECOMPUTE, RECOMPUTING } from '../commands/recompute.js';
import { Directory } from '../directory.js';
import { RecomputationEntity } from '../entities.js';
import { FINISH_MIGRATION } from '../migration/migrate.js';

const RETENTION_MS = 30 * 86_400_000;

/** Carries each organization's recomputations and migration on, a batch at a time. */
@Injectable()
export class RecomputationJobs implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly settings: Settings,
    private readonly directory: Directory,
    private readonly writer: ConnectionWriter,
  ) {}

  onModuleInit(): void {
    this.jobs.handleInBatches(RECOMPUTE, (organizationId) => this.runBatch(organizationId));
    this.jobs.handleInBatches(FINISH_MIGRATION, (organizationId) =>
      this.directory.applyOne(organizationId, { type: 'continueMigration' }),
    );
    // Finds those that an earlier release left unqueued, and those that the queue has given up.
    this.jobs.scan(RECOMPUTE, this.settings.env.KEDGE_SWEEP_SECONDS * 1000, async () => {
      const { manager } = this.database;
      await manager.delete(RecomputationEntity, {
        status: Not('running'),
        updatedAt: LessThan(new Date(Date.now() - RETENTION_MS)),
      });
      return (await manager.findBy(RecomputationEntity, { status: 'running', cause: In(RECOMPUTING) })).map(
        (job) => job.organizationId,
      );
    });
  }

  private async runBatch(organizationId: string): Promise<boolean> {
    const job = await this.directory.applyOne(organizationId, { type: 'continueRecomputation' });
    if (job?.done)
      await this.database.transaction((tx) =>
        this.writer.forgetPastPolicies(tx, job.connectionId, job.revision - 1),
      );
    return job !== undefined;
  }
}
