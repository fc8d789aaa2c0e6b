import { deleted, hasLeft, tracesOf } from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import { endSessionsOfConnection } from '#libs/sessions';
import type { ByActor, Door } from '../door/door.js';
import { GroupEntity } from '../entities.js';
import { AT_ONCE, BATCH_SIZE, linkPages, linksAfter, type LinkRef } from '../store/records.js';
import { countLinks, noteProgress, runningJob, startJob } from './progress.js';
import { reportGroup } from './scim-groups.js';

type Removal = ByActor & { connection: Connection };

const DELETE_PEOPLE = 'delete from people where organization_id = $1 and connection_id = $2 and id = any($3)';

/**
 * People with a link elsewhere lose this one. Of the others the application hears the end, and their rows go; where
 * another connection shares this one's people, hashes keep the leavers among them out.
 */
async function removePage(door: Door, { connection, actor }: Removal, page: LinkRef[]): Promise<void> {
  const ids = [...new Set(page.map(({ personId }) => personId))];
  await door.runOne((batch) => {
    batch.need({ ids });
    const people = ids
      .flatMap((id) => batch.person(id) ?? [])
      .flatMap((person) => {
        const rest = batch.arbiter.withoutConnection(person, connection.id, batch.connectionOf);
        if (!rest && hasLeft(person) && connection.partners.length)
          batch.remember(tracesOf(person, batch.context(connection.id, [])));
        return rest ?? (person.mergedInto ? [] : deleted(person, batch.now));
      });
    batch.commit(people, actor, { cause: 'connection_deleted' });
  });
  if (!door.dryRun) door.tx.send(DELETE_PEOPLE, [door.organizationId, connection.id, ids]);
}

/** In the transaction that deletes a connection. */
export async function removeConnection(command: Removal, door: Door): Promise<void> {
  const [{ tx, organizationId }, { connection }] = [door, command];
  door.enter('exclusive');
  for await (const page of linkPages(tx, connection)) await removePage(door, command, page);
  if (door.dryRun) return;
  for (const group of await tx.manager.findBy(GroupEntity, { organizationId, connectionId: connection.id }))
    reportGroup(door, command, 'group.deleted', group);
  endSessionsOfConnection(tx, organizationId, connection.id);
}

/** Returns true if the connection has so many people that `continueRemoval` must empty it first. It then takes only cuts. */
export async function beginRemoval({ connection, actor }: Removal, door: Door): Promise<boolean> {
  door.enter('exclusive');
  if (await runningJob(door, { connectionId: connection.id, causes: ['removal'] })) return true;
  const total = await countLinks(door, connection);
  if (total > AT_ONCE) await startJob(door, connection, { cause: 'removal', actor, total });
  return total > AT_ONCE;
}

/** The same for an organization. If it is large, all its connections take only cuts from now on, the small ones too. */
export async function beginRemovalOfAll({ actor }: ByActor, door: Door): Promise<boolean> {
  door.enter('exclusive');
  await door.passGate();
  const totals = new Map<Connection, number>();
  for (const connection of await door.services.reader.ofOrganization(door.tx, door.organizationId))
    totals.set(connection, await countLinks(door, connection));
  if ([...totals.values()].reduce((sum, total) => sum + total, 0) <= AT_ONCE) return false;
  for (const [connection, total] of totals)
    if (!(await runningJob(door, { connectionId: connection.id, causes: ['removal'] })))
      await startJob(door, connection, { cause: 'removal', actor, total });
  return true;
}

/** One batch. Returns true while there is more. The job runs until the connection's deletion takes it along. */
export async function continueRemoval(command: Removal, door: Door): Promise<boolean> {
  const job = await runningJob(door, { connectionId: command.connection.id, causes: ['removal'] });
  if (!job) return false;
  const page = await linksAfter(door.tx, command.connection, job.cursor ?? '');
  await removePage(door, command, page);
  const { length } = page;
  noteProgress(door, job, {
    cursor: page.at(-1)?.scimId,
    processed: length,
    changed: length,
    done: false,
  });
  return length === BATCH_SIZE;
}
