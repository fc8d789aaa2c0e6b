import { emailKeyOf, fold, isClaimed, keysOf } from '#libs/arbiter';
import { JsonRows, mergeable, type Transaction } from '#libs/database';
import type { ScimView } from '../ports.js';
import { membershipDelta, type Change } from './change.js';
import { packAccount, packFacts } from './packing.js';
import type { StoredRecord } from './records.js';

const COLUMNS = {
  id: 'uuid',
  organization_id: 'uuid',
  connection_id: 'uuid',
  writes: 'integer',
  version: 'integer',
  facts: 'json',
  account: 'json',
  status: 'text',
  email_key: 'text',
  app_id: 'text',
  search_text: 'text',
  due_at: 'timestamptz',
  merged_into: 'uuid',
  scim_claimed: 'boolean',
  scim_active: 'boolean',
  scim_document: 'jsonb',
  scim_user_name: 'text',
  scim_external_id: 'text',
  scim_display_name: 'text',
  scim_emails: 'text[]',
  deleted_document: 'jsonb',
  created_at: 'timestamptz',
  updated_at: 'timestamptz',
};
const NAMES = Object.keys(COLUMNS);

const SAVE_PEOPLE = mergeable(`
  insert into people (${NAMES.join(', ')})
  select * from json_to_recordset($1) as r(${Object.entries(COLUMNS)
    .map((column) => column.join(' '))
    .join(', ')})
  on conflict (id) do update set ${NAMES.slice(1)
    .map((name) => `${name} = excluded.${name}`)
    .join(', ')}`);

const KEY_ROWS =
  'json_to_recordset($1) as k(organization_id uuid, connection_id uuid, key text, person_id uuid)';
const INSERT_KEYS = `insert into anchors (organization_id, connection_id, key, person_id) select * from ${KEY_ROWS}`;
const ADD_KEYS = mergeable(INSERT_KEYS);
const SEIZE_KEYS = `${INSERT_KEYS} on conflict (connection_id, key) do update set person_id = excluded.person_id`;
const DROP_KEYS = `
  delete from anchors a using ${KEY_ROWS}
  where a.connection_id = k.connection_id and a.key = k.key and a.person_id = k.person_id`;

const MEMBER_ROWS = 'json_to_recordset($1) as r(organization_id uuid, group_id uuid, person_id uuid)';
const JOIN = mergeable(
  `insert into group_members (organization_id, group_id, person_id) select * from ${MEMBER_ROWS}`,
);
const LEAVE = `delete from group_members m using ${MEMBER_ROWS} where m.group_id = r.group_id and m.person_id = r.person_id`;

function rowOf(record: StoredRecord, view: ScimView): Record<keyof typeof COLUMNS, unknown> {
  const { person, account, document } = record;
  const visible = person.deletedAt ? null : document;
  const keys = visible && view.keys(visible);
  const emailKey = emailKeyOf(person);
  const fullName = [account.givenName, account.familyName].join(' ');
  const names = [
    emailKey,
    fullName,
    account.displayName,
    account.externalId,
    keys?.userName,
    ...person.anchors.map(({ value }) => value),
  ];
  return {
    id: person.id,
    organization_id: account.organizationId,
    connection_id: person.connectionId,
    writes: record.writes,
    version: record.version,
    facts: packFacts(person),
    account: packAccount(account),
    status: account.status,
    email_key: emailKey,
    app_id: account.externalId,
    search_text: [...new Set(names.map((name) => fold(name ?? '')))].join('\n'),
    due_at: record.dueAt,
    merged_into: person.mergedInto,
    scim_claimed: isClaimed(person),
    scim_active: !person.holds.includes('scim'),
    scim_document: visible,
    scim_user_name: keys && fold(keys.userName),
    scim_external_id: keys?.externalId,
    scim_display_name: keys?.displayName ? fold(keys.displayName) : null,
    scim_emails: keys?.emails.length ? keys.emails.map(fold) : null,
    deleted_document: person.deletedAt ? document : null,
    created_at: record.createdAt,
    updated_at: record.updatedAt,
  };
}

/** The anchor and pin rows that `record` has and `other` has not. */
function keysOnlyIn(record: StoredRecord | undefined, other: StoredRecord | undefined): object[] {
  if (!record) return [];
  const { id, connectionId } = record.person;
  const shared = new Set(other?.person.connectionId === connectionId ? keysOf(other.person) : []);
  return keysOf(record.person)
    .filter((key) => !shared.has(key))
    .map((key) => ({
      organization_id: record.account.organizationId,
      connection_id: connectionId,
      key,
      person_id: id,
    }));
}

/**
 * The only statements that write people, anchors and memberships. Adding a key that another writer has just added
 * violates the primary key, and the transaction runs again. Only a migration, alone on its connection, seizes keys.
 */
export function writeRows(tx: Transaction, changes: Change[], view: ScimView, seizeKeys = false): void {
  const send = (sql: Parameters<Transaction['send']>[0], rows: object[]): void => {
    if (rows.length) tx.send(sql, [new JsonRows(rows)]);
  };
  const members = (which: 'joined' | 'left'): object[] =>
    changes.flatMap((change) => {
      const { id, organizationId } = change.after.account;
      return membershipDelta(change)[which].map((groupId) => ({
        organization_id: organizationId,
        group_id: groupId,
        person_id: id,
      }));
    });
  send(
    SAVE_PEOPLE,
    changes.map(({ after }) => rowOf(after, view)),
  );
  send(
    DROP_KEYS,
    changes.flatMap(({ before, after }) => keysOnlyIn(before, after)),
  );
  send(
    seizeKeys ? SEIZE_KEYS : ADD_KEYS,
    changes.flatMap(({ before, after }) => keysOnlyIn(after, before)),
  );
  send(LEAVE, members('left'));
  send(JOIN, members('joined'));
}
