import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Gauge } from 'prom-client';
import { z } from 'zod';
import { ConnectionReader } from '#libs/connections';
import { Database } from '#libs/database';
import { defineJob, Jobs } from '#libs/jobs';
import { giveWay } from '#libs/pace';
import { Settings } from '#libs/settings';
import { metrics } from '#libs/telemetry';
import { WARNING_CODES } from './warning.js';
import { Warnings } from './warnings.js';

const PAGE = 50;
const ANNOUNCE = defineJob('announce-warnings', z.void());
const COUNTS = `
  select warning ->> 'code' code, count(distinct connection_id)::integer count from connection_warnings group by 1`;

/** Announces the warnings that time alone raises or clears, and offers their counts as a metric. */
@Injectable()
export class WarningSweep implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly settings: Settings,
    private readonly connections: ConnectionReader,
    private readonly warnings: Warnings,
  ) {}

  onModuleInit(): void {
    this.jobs.scan(ANNOUNCE, this.settings.env.KEDGE_SWEEP_SECONDS * 1000, () => this.organizationsBehind());
    this.jobs.handle(ANNOUNCE, async (organizationId) =>
      this.warnings.refresh(await this.connections.list(this.database, { organizationId })),
    );
    const gauge: Gauge = new Gauge({
      name: 'kedge_connection_warnings',
      help: 'Connections that have a warning, by its code. Every replica reports them all.',
      labelNames: ['code'],
      registers: [metrics],
      collect: () => this.count(gauge),
    });
  }

  private async organizationsBehind(): Promise<string[]> {
    const behind: string[] = [];
    for (let cursor: string | undefined; ;) {
      const page = await this.connections.list(this.database, { cursor, limit: PAGE });
      behind.push(...(await this.warnings.outOfDate(page)).map(({ organizationId }) => organizationId));
      cursor = page[PAGE - 1]?.id;
      if (!cursor) return behind;
      await giveWay();
    }
  }

  /** While the database is away the other metrics are still served, and this one has no value. */
  private async count(gauge: Gauge): Promise<void> {
    const rows = await this.database.query<{ code: string; count: number }>(COUNTS).catch(() => undefined);
    if (!rows) return gauge.reset();
    for (const code of WARNING_CODES) gauge.set({ code }, rows.find((row) => row.code === code)?.count ?? 0);
  }
}
