import { fold, type Membership, type Person } from '#libs/arbiter';
import { mergeable, prepared, type Prepared, type Queryable } from '#libs/database';
import type { Account } from '../account.js';
import type { ScimDocument } from '../scim/contract.js';
import { unpackAccount, unpackFacts } from './packing.js';

/** A row of `people`, as it was saved. */
export interface StoredRecord {
  person: Person;
  /** The account as events last reported it. */
  account: Account;
  /** What SCIM wrote or is shown; of a deleted record, what it last wrote. */
  document: ScimDocument | null;
  writes: number;
  version: number;
  dueAt: Date | null;
  createdAt: Date;
  updatedAt: Date;
}

export interface RecordRow extends Omit<StoredRecord, 'person' | 'account'> {
  facts: object;
  account: object;
  memberships: Membership[] | null;
}

export const RECORD_COLUMNS = `
  p.facts, p.account, coalesce(p.scim_document, p.deleted_document) as document, p.writes, p.version,
  p.due_at as "dueAt", p.created_at as "createdAt", p.updated_at as "updatedAt",
  (select json_agg((select json_build_object('id', g.id, 'name', g.display_name, 'externalId', g.external_id)
                    from groups g where g.id = m.group_id) order by m.group_id)
   from group_members m where m.person_id = p.id) as memberships`;

export function toRecord(row: RecordRow): StoredRecord {
  const { facts, memberships, account, document, writes, version, dueAt, createdAt, updatedAt } = row;
  return {
    person: unpackFacts(facts, memberships ?? []),
    account: unpackAccount(account),
    document,
    writes,
    version,
    dueAt,
    createdAt,
    updatedAt,
  };
}

/** One way of choosing records, to read them as they are or to lock them for a write. */
export interface Selection {
  plain: Prepared;
  locking: Prepared;
}

/** With `wanted`, calls are merged. Each row then says which of the values in the list $2 it was chosen for. */
function selection(clauses: string, wanted?: string): Selection {
  const [statement, columns] = wanted
    ? [mergeable, `${RECORD_COLUMNS}, p.id, ${wanted} as wanted`]
    : [prepared, RECORD_COLUMNS];
  return {
    plain: statement(`select ${columns} from ${clauses}`),
    locking: statement(`
      select ${columns}, p.writes = (select s.writes from people s where s.id = p.id) as whole
      from ${clauses} for update of p`),
  };
}

/*
 * These run on every write, with plans that may have been made while the tables were empty. So each is written
 * to have one good plan. A list goes through a subquery, as PostgreSQL would otherwise plan anew for each length.
 */

/** `ids` is the SQL for the ids of the records that one value, `wanted`, names. */
const byEach = (ids: string): Selection =>
  selection(
    `(select named.id, wanted from (select distinct unnest((select $2::text[])) as wanted) w, lateral (${ids}) named order by 1 offset 0) n,
     lateral (select * from people where id = n.id offset 0) p`,
    'n.wanted',
  );

/** $1: organization, $2: ids. */
export const BY_IDS = selection(
  'people p where p.id = any((select $2::uuid[])::uuid[]) and p.organization_id = $1 order by p.id',
  'p.id',
);

const USER_NAME = 'userName:';
export const userNameKey = (userName: string): string => USER_NAME + fold(userName);

/** $1: connection, $2: anchor and pin keys, and `userNameKey`s. */
export const BY_KEYS = byEach(`select person_id as id from anchors where connection_id = $1 and key = wanted
   union all (
     select id from people where connection_id = $1 and starts_with(wanted, '${USER_NAME}')
       and scim_user_name = substr(wanted, ${USER_NAME.length + 1})
     order by nullif(scim_claimed, false) limit 1)`);

/** $1: organization, $2: folded emails. A mailbox may be shared widely, and the unclaimed records matter most. */
export const BY_EMAILS = byEach(
  "select id from people where email_key = wanted and organization_id = $1 order by status = 'deleted', scim_claimed, id limit 20",
);

/** $1: organization, $2: the application's own ids. */
export const BY_APP_IDS = byEach('select id from people where app_id = wanted and organization_id = $1');

/** $1: connection, $2: the last id of the previous batch, $3: the size. */
export const BATCH = selection('people p where p.connection_id = $1 and p.id > $2 order by p.id limit $3');
export const BEFORE_FIRST_ID = '00000000-0000-0000-0000-000000000000';
export const BATCH_SIZE = 250;

type ChosenRow = RecordRow & { id: string; wanted?: string; whole?: boolean };

/** This call's rows, each record once. */
async function choose(db: Queryable, sql: Prepared, values: unknown[]): Promise<ChosenRow[]> {
  const rows = await db.query<ChosenRow>(sql, values);
  if (!sql.mergeable || !rows.length) return rows;
  const ours = new Set(values[1] as string[]);
  return [
    ...new Map(rows.filter(({ wanted = '' }) => ours.has(wanted)).map((row) => [row.id, row])).values(),
  ];
}

export async function readRecords(
  db: Queryable,
  { plain }: Selection,
  values: unknown[],
): Promise<StoredRecord[]> {
  return (await choose(db, plain, values)).map(toRecord);
}

/**
 * After waiting for a row's lock, PostgreSQL returns the row as it now is but its memberships, and the anchors that
 * led to it, as they were. Such a row is not `whole`; as it is locked by then, a second read is.
 */
export async function lockRecords(
  db: Queryable,
  { locking }: Selection,
  values: unknown[],
): Promise<StoredRecord[]> {
  for (;;) {
    const rows = await choose(db, locking, values);
    if (rows.every(({ whole }) => whole)) return rows.map(toRecord);
  }
}

/** Every record of a connection, unlocked, a batch at a time. */
export async function* scanRecords(db: Queryable, connectionId: string): AsyncGenerator<StoredRecord[]> {
  for (let cursor: string | undefined = BEFORE_FIRST_ID; cursor;) {
    const records: StoredRecord[] = await readRecords(db, BATCH, [connectionId, cursor, BATCH_SIZE]);
    if (records.length) yield records;
    cursor = records.at(-1)?.person.id;
  }
}
