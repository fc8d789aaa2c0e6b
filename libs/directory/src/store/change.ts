import { fieldsOf, nextDue, settle, shownAnchor, type Person } from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import { accountOf } from '../account.js';
import type { ScimView } from '../ports.js';
import type { ScimDocument } from '../scim/contract.js';
import type { StoredRecord } from './records.js';
import { sameJson } from './same-json.js';

export interface Change {
  before: StoredRecord | undefined;
  after: StoredRecord;
}

export interface Draft {
  person: Person;
  connection: Connection;
  /** What SCIM has just written, if it has. */
  document?: ScimDocument;
}

function documentOf(
  { person, connection, document }: Draft,
  before: StoredRecord | undefined,
  view: ScimView,
): ScimDocument | null {
  if (person.scim) return document ?? before?.document ?? null;
  if (person.deletedAt) return null;
  return view.show(shownAnchor(person)?.value ?? '', fieldsOf(person, connection.policy), connection);
}

const seenByScim = ({ person, document }: Pick<StoredRecord, 'person' | 'document'>): unknown[] => [
  document,
  person.holds.includes('scim'),
  person.memberships,
  person.deletedAt,
];

/** What a record becomes when this draft is saved. Every write and the preview get it from here. */
export function changeOf(draft: Draft, before: StoredRecord | undefined, view: ScimView, now: Date): Change {
  const settled = settle(draft.person, draft.connection, now);
  const person = { ...settled, memberships: settled.memberships.toSorted((a, b) => (a.id < b.id ? -1 : 1)) };
  const document = documentOf({ ...draft, person }, before, view);
  const unseen = before && sameJson(seenByScim(before), seenByScim({ person, document }));
  return {
    before,
    after: {
      person,
      account: accountOf(person, draft.connection),
      document,
      writes: (before?.writes ?? 0) + 1,
      version: unseen ? before.version : (before?.version ?? 0) + 1,
      dueAt: nextDue(person, draft.connection),
      createdAt: before?.createdAt ?? now,
      updatedAt: unseen ? before.updatedAt : now,
    },
  };
}

export const sameFacts = (a: Person, b: Person): boolean =>
  sameJson({ ...a, revision: 0 }, { ...b, revision: 0 });

export const altersRecord = ({ before, after }: Change): boolean =>
  before?.version !== after.version ||
  before.dueAt?.getTime() !== after.dueAt?.getTime() ||
  !sameFacts(before.person, after.person) ||
  !sameJson(before.account, after.account);

/** Also when a hold was due and is lifted before it was ever saved: the sessions from before it must not come back. */
export function endsSessions({ before, after }: Change, settled: Person): boolean {
  if (before?.account.status !== 'active' || !before.person.lastSignInAt) return false;
  return (
    settled.holds.length > 0 ||
    after.account.status !== 'active' ||
    after.person.connectionId !== settled.connectionId
  );
}

/** The ids of the groups that a change joins and leaves. */
export function membershipDelta({ before, after }: Change): { joined: string[]; left: string[] } {
  const [old, next] = [before, after].map(
    (record) => new Set(record?.person.memberships.map(({ id }) => id)),
  ) as [Set<string>, Set<string>];
  return { joined: [...next].filter((id) => !old.has(id)), left: [...old].filter((id) => !next.has(id)) };
}
