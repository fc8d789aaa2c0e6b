// Long work of one customer, as rows for isolation.js. `server` has seeded people.
import assert from 'node:assert/strict';
import { setTimeout as pause } from 'node:timers/promises';
import { seededPerson } from './seed.js';
import * as work from './work.js';

const BULK = 500;

export async function untilJobsEnd({ api, connection }) {
  const isRunning = ({ status }) => status === 'running';
  while ((await api('GET', `/connections/${connection.id}/jobs`)).data.some(isRunning)) await pause(250);
}

/** Deactivates `count` seeded people in one episode of the brake, which it leaves as it was. Returns the review's id. */
export async function seedEpisode(server, from, count) {
  const { api, connection } = server;
  const path = `/connections/${connection.id}`;
  const { brake } = (await api('GET', path)).policy;
  await api('PATCH', path, { policy: { brake: { mode: 'alert', count: 0, percent: 0 } } });
  const data = { Operations: [{ op: 'replace', path: 'active', value: false }] };
  for (let done = 0; done < count; done += BULK) {
    const Operations = Array.from({ length: Math.min(BULK, count - done) }, (_, at) => ({
      method: 'PATCH',
      path: `/Users/${seededPerson(from + done + at).id}`,
      data,
    }));
    const { body } = await work.scim(server, 'POST', '/Bulk', { Operations });
    assert(body.Operations.every(({ status }) => status === '200'));
  }
  await api('PATCH', path, { policy: { brake } });
  await untilJobsEnd(server);
  await server.catchUp();
  const query = `connectionId=${connection.id}&type=mass_deprovisioning&status=open`;
  return (await api('GET', `/reviews?${query}`)).data.at(-1).id;
}

export async function undoEpisode({ api }, reviewId) {
  assert.equal((await api('POST', `/reviews/${reviewId}/resolve`, { action: 'undo' })).resolution, 'undo');
}

/** Until every member's account has been saved. */
export async function renameGroup(server, groupId, name = 'Renamed') {
  const Operations = [{ op: 'replace', path: 'displayName', value: name }];
  await work.scim(server, 'PATCH', `/Groups/${groupId}`, { Operations }, [204]);
  await untilJobsEnd(server);
}

/** Until every member's account has been saved. */
export async function deleteGroup(server, groupId) {
  await work.scim(server, 'DELETE', `/Groups/${groupId}`, undefined, [204]);
  await untilJobsEnd(server);
}

export const deleteOrganization = ({ api, connection }) =>
  api('DELETE', `/organizations/${connection.organizationId}`);

/** It deletes the organization first, if that has not been done. */
export const eraseOrganization = ({ api, connection }) =>
  api('POST', `/organizations/${connection.organizationId}/erase`, {});
