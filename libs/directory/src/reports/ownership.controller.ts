import { Controller } from '@nestjs/common';
import { z } from 'zod';
import { defineRoute, Endpoint, pageOf, pageQuery, Parsed, type Input, type Output } from '#libs/api';
import { connectionPatchSchema } from '#libs/connections';
import { migrationReportSchema, migrationSchema } from '../migration/migration-schemas.js';
import { Migrations } from '../migration/migrations.js';
import { censusSchema, DriftReports, driftSchema } from './drift.js';
import { Jobs, jobSchema } from './jobs.js';
import { Previews, previewSchema } from './previews.js';

const base = { tag: 'Ownership', method: 'GET', access: { owner: 'connections' } } as const;

const preview = defineRoute({
  ...base,
  id: 'previewConnection',
  method: 'POST',
  path: '/connections/:id/preview',
  summary: 'Report what a PATCH of the connection would do to its people',
  readOnly: true,
  body: connectionPatchSchema,
  response: previewSchema,
});
const getDrift = defineRoute({
  ...base,
  id: 'getDrift',
  path: '/connections/:id/drift',
  summary: 'Report where SCIM and sign-in differ',
  response: driftSchema,
});
const getCensus = defineRoute({
  ...base,
  id: 'getCensus',
  path: '/connections/:id/census',
  summary: 'Count records, groups and open reviews',
  response: censusSchema,
});
const listJobs = defineRoute({
  ...base,
  id: 'listJobs',
  path: '/connections/:id/jobs',
  summary: 'List recomputations, newest first',
  query: z.strictObject(pageQuery),
  response: pageOf(jobSchema),
});
const getJob = defineRoute({
  ...base,
  id: 'getJob',
  path: '/jobs/:id',
  summary: "Read a recomputation's progress",
  access: { owner: 'jobs' },
  response: jobSchema,
});
const migrate = defineRoute({
  ...base,
  id: 'migrateAnchors',
  method: 'POST',
  path: '/connections/:id/anchor-migrations',
  summary: 'Move the records to a new anchor, IdP or connection, keeping every id',
  access: 'operator',
  accepts: [],
  body: migrationSchema,
  response: migrationReportSchema,
});

@Controller()
export class OwnershipController {
  constructor(
    private readonly previews: Previews,
    private readonly reports: DriftReports,
    private readonly jobs: Jobs,
    private readonly migrations: Migrations,
  ) {}

  @Endpoint(preview)
  preview(@Parsed() { params, body }: Input<typeof preview>): Output<typeof preview> {
    return this.previews.preview(params.id, body);
  }

  @Endpoint(getDrift)
  drift(@Parsed() { params }: Input<typeof getDrift>): Output<typeof getDrift> {
    return this.reports.drift(params.id);
  }

  @Endpoint(getCensus)
  census(@Parsed() { params }: Input<typeof getCensus>): Output<typeof getCensus> {
    return this.reports.census(params.id);
  }

  @Endpoint(listJobs)
  listJobs(@Parsed() { params, query }: Input<typeof listJobs>): Output<typeof listJobs> {
    return this.jobs.list(params.id, query);
  }

  @Endpoint(getJob)
  getJob(@Parsed() { params }: Input<typeof getJob>): Output<typeof getJob> {
    return this.jobs.get(params.id);
  }

  @Endpoint(migrate)
  migrate(@Parsed() { params, body, caller }: Input<typeof migrate>): Output<typeof migrate> {
    return this.migrations.run(params.id, body, caller.actor);
  }
}
