import { z } from 'zod';
import { anchorSchema, withLink, yieldKeys } from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import { emit } from '#libs/events';
import { defineJob } from '#libs/jobs';
import { changesIdp } from '../commands/connections.js';
import { noteProgress, runningJob, startJob, takeOverAt } from '../commands/progress.js';
import type { ByActor, Door } from '../door/door.js';
import { AnchorMapping, type AnchorPair } from './anchor-mapping.js';
import { KeyClaims } from './key-claims.js';
import { linkedAt, migrateOne, type Route } from './migrate-link.js';
import { openReviews, plan, type Planning } from './plan.js';
import type { MigrationReport } from './report.js';
import { Steps, takeSteps } from './steps.js';

export const FINISH_MIGRATION = defineJob('finish-migration', z.void());

export interface Migrate extends ByActor {
  from: Connection;
  /** The same connection under its new settings, or another one. */
  to: Connection;
  mapping: AnchorPair[];
  keepUnmapped: boolean;
  /** Saves the connections as the migration leaves them, once it is known not to be blocked. */
  saveSettings?(): Promise<void>;
}

/** What the job must know of the connection as it was. */
const inputSchema = z.object({ toId: z.string(), newIdp: z.boolean(), anchor: anchorSchema });

/** The next attempt opens them again. One that holds a record stays, as only its resolution lifts the hold. */
async function closeReviews(door: Door, route: Planning): Promise<void> {
  const { actor } = route;
  for (const { id, type, evidence } of await openReviews(door, route)) {
    if (type === 'anchor_reused' && evidence.scim) continue;
    await door.runOne((batch) => {
      const review = batch.reviews.find(id)!;
      if (!review.resolution) batch.reviews.resolve(review, 'obsolete', actor);
    });
  }
}

/**
 * Plans a change of every anchor of a connection and, unless it is blocked, accepts it and changes the first batch.
 * From then on it can only go forward. But for a dry run, `closeGate` comes first in the transaction, and
 * `continueMigration` follows it until nothing is left.
 */
export async function migrate(command: Migrate, door: Door): Promise<MigrationReport> {
  const [{ from, to, actor }, { tx, organizationId }] = [command, door];
  tx.allowSeconds(600);
  const mapping = new AnchorMapping(command.mapping, { rules: from, conceal: door.tools.conceal });
  const newIdp = from.id !== to.id || changesIdp({ before: from, after: to });
  const route: Route = { from, to, newIdp, mapped: (anchor) => mapping.valueFor(anchor) };
  const steps = door.dryRun ? undefined : new Steps(tx, route);
  const planning = { ...command, ...route, mapping, claims: new KeyClaims(tx), take: steps?.add };
  const report = await plan(door.rehearsal(), planning);
  if (!steps || report.blocked) return report;

  steps.noteLost(await planning.claims.lost());
  door.enter('exclusive');
  await command.saveSettings?.();
  await closeReviews(door, planning);
  // Another IdP has not heard who was erased.
  if (newIdp)
    tx.send(
      'update erased_identifiers set connection_id = null where organization_id = $1 and connection_id = $2',
      [organizationId, from.id],
    );
  const input = { toConnectionId: from.id === to.id ? undefined : to.id, anchor: to.policy.anchor };
  const data = { action: 'migrate', input, records: report.records };
  emit(tx, [{ type: 'admin.action', actor, organizationId, connectionId: from.id, data }]);
  const kept: z.infer<typeof inputSchema> = { toId: to.id, newIdp, anchor: from.policy.anchor };
  await startJob(door, from, { cause: 'migration', actor, total: steps.count, input: kept });
  if (await continueMigration({}, door))
    door.services.jobs.add(tx, FINISH_MIGRATION, organizationId, undefined, { key: '', runAt: takeOverAt() });
  return { ...report, applied: true };
}

/** One batch of the organization's migration. Returns true while there is more. */
export async function continueMigration(_command: object, door: Door): Promise<boolean> {
  const job = await runningJob(door, { causes: ['migration'] });
  if (!job) return false;
  const { toId, newIdp, anchor } = inputSchema.parse(job.input);
  const steps = await takeSteps(door.tx, job.connectionId);
  const changed = await door.runOne((batch) => {
    batch.need({ ids: steps.map(({ personId }) => personId) });
    batch.seizesKeys = true;
    const [present, to] = [batch.connectionOf(job.connectionId), batch.connectionOf(toId)];
    const from = { ...present, policy: { ...present.policy, anchor } };
    for (const step of steps) {
      const source = linkedAt(step, batch);
      const mapped = new Map(step.mapped);
      const migrated =
        source && migrateOne(source, { from, to, newIdp, mapped: ({ key }) => mapped.get(key) }, batch);
      // Whoever was there already is touched only to give up a key.
      if (migrated && (source.link.connectionId === from.id || step.lost.length))
        batch.commit(
          [withLink(migrated.person, yieldKeys(migrated.link, new Set(step.lost))).person],
          job.actor,
        );
    }
    return batch.changes.size;
  });
  const done = job.processed + steps.length >= job.total || !steps.length;
  noteProgress(door, job, { processed: steps.length, changed, done });
  return !done;
}
