import type { Actor } from '#libs/api';
import {
  anchorOf,
  fold,
  linksOn,
  lookupKeys,
  type Person,
  type Signal,
  type SignalSubject,
} from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import type { Batch } from '../door/batch.js';
import type { ByActor } from '../door/door.js';
import { on } from '../door/needs.js';
import { keepCut } from './source-cuts.js';

export function endSessions(userId: string, cause: 'signal' | 'admin', actor: Actor, batch: Batch): void {
  const { account: user, person } = batch.record(userId);
  const { organizationId, connectionId } = user;
  batch.endedSessions.add(userId);
  if (person.admittedAt && !person.deletedAt)
    batch.events.push({
      type: 'user.sessions_ended',
      actor,
      organizationId,
      connectionId,
      userId,
      data: { user, cause },
    });
}

/** A signal passes over the deleted. These are the ones whom it would name if an undo brought them back. */
function namedIfUndone(subject: SignalSubject, { id }: Connection, batch: Batch): Person[] {
  const [{ arbiter, now }, { policy }] = [batch, batch.connectionOf(id)];
  const undone = batch.people
    .flatMap((person) => linksOn(person, id))
    .filter(({ link }) => link.deletedAt)
    .map((linked) => arbiter.undoCut(linked, now, policy, now));
  return arbiter.decideSignal(subject, 'disable', batch.context(id, undone));
}

/** Returns whom the subject names on this connection. */
export function signal(
  command: ByActor & { connection: Connection; subject: SignalSubject; signal: Signal },
  batch: Batch,
): { userIds: string[] } {
  const { connection, subject, actor } = command;
  const context = batch.context(connection.id);
  const [email, id] = 'email' in subject ? [subject.email] : [undefined, subject.subject];
  const keys = lookupKeys(anchorOf(email ?? id, context), { scim: id, signIn: id });
  batch.need({
    keys,
    emails: [email && fold(email)],
    externalIds: [on(connection, id)],
    scimIds: [on(connection, id)],
  });
  const people = batch.arbiter.decideSignal(subject, command.signal, context);
  batch.commit(people, actor);
  if (command.signal === 'disable')
    keepCut(command, namedIfUndone(subject, connection, batch), 'deletion', batch);
  if (command.signal !== 'enable')
    for (const person of people) endSessions(person.id, 'signal', actor, batch);
  return { userIds: people.map((person) => person.id) };
}
