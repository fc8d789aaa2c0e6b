import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { disagreementsOf, isUnclaimed, settle, STATUSES } from '#libs/arbiter';
import { Database } from '#libs/database';
import { found } from '#libs/failures';
import { scanRecords } from '../store/records.js';
import { Units } from '../store/unit.js';
import { count, exampleOf, exampleSchema, newTally, tallyOf } from './tally.js';

const people = tallyOf(exampleSchema);

export const driftSchema = z
  .object({
    matched: z.int().describe('Accounts in which a sign-in and a SCIM user have met.'),
    unclaimed: people.describe('Accounts that SCIM has not claimed.'),
    staged: people.describe('People whom SCIM has sent, and who have no account yet.'),
    disagreements: tallyOf(
      exampleSchema.extend({
        fields: z.array(z.object({ field: z.string(), scim: z.string(), signIn: z.string() })),
      }),
    ),
    disagreementsByField: z.record(z.string(), z.int()),
    groupsUnknown: people.describe('Accounts whose last sign-in had an overage marker in place of groups.'),
  })
  .meta({ id: 'Drift' });

export const censusSchema = z
  .object({
    active: z.int(),
    suspended: z.int(),
    staged: z.int(),
    deleted: z.int(),
    unclaimed: z.int(),
    groups: z.int(),
    openReviews: z.int(),
  })
  .meta({ id: 'Census' });

type Drift = z.infer<typeof driftSchema>;
type Census = z.infer<typeof censusSchema>;

@Injectable()
export class DriftReports {
  constructor(
    private readonly database: Database,
    private readonly units: Units,
  ) {}

  /** Where SCIM's picture of a connection and sign-in's differ. */
  async drift(id: string): Promise<Drift> {
    const connection = found(await this.units.connections.find(this.database, id), 'connection');
    const now = new Date();
    const drift: Drift = {
      matched: 0,
      unclaimed: newTally(),
      staged: newTally(),
      disagreements: newTally(),
      disagreementsByField: {},
      groupsUnknown: newTally(),
    };
    for await (const records of scanRecords(this.database, id)) {
      for (const record of records) {
        const person = settle(record.person, connection, now);
        if (person.deletedAt) continue;
        const [example, fields] = [exampleOf(person), disagreementsOf(person)];
        if (person.scim && person.signIn) drift.matched++;
        if (!person.admittedAt) count(drift.staged, example);
        else if (isUnclaimed(person)) count(drift.unclaimed, example);
        if (person.signIn?.groupsUnknown) count(drift.groupsUnknown, example);
        if (fields.length) count(drift.disagreements, { ...example, fields });
        for (const { field } of fields)
          drift.disagreementsByField[field] = (drift.disagreementsByField[field] ?? 0) + 1;
      }
    }
    return drift;
  }

  async census(id: string): Promise<Census> {
    found(await this.units.connections.find(this.database, id), 'connection');
    const [census] = await this.database.query<Census>(
      `select ${STATUSES.map((status) => `count(*) filter (where status = '${status}')::int as ${status}`).join(', ')},
         count(*) filter (where not scim_claimed and status in ('active', 'suspended'))::int as unclaimed,
         (select count(*)::int from groups where connection_id = $1) as groups,
         (select count(*)::int from reviews where connection_id = $1 and resolution is null) as "openReviews"
       from people where connection_id = $1 and merged_into is null`,
      [id],
    );
    return census as Census;
  }
}
