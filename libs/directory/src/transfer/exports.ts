import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { stringify } from 'csv-stringify/sync';
import { PROFILE_FIELDS } from '#libs/arbiter';
import { Database } from '#libs/database';
import { Accounts } from '../users/accounts.js';
import type { User, UserQuery } from '../users/user-schemas.js';
import { FORMULA } from './table.js';

const COLUMNS = [
  'externalId',
  'anchor',
  ...PROFILE_FIELDS,
  'status',
  'role',
  'createdVia',
  'lastSignInAt',
  'connectionId',
  'organizationId',
] as const;

type Filters = Omit<UserQuery, 'limit' | 'cursor'>;

/** A spreadsheet would drop leading zeros and round long numbers, unless they are written as `="007"`. */
const losesDigits = (text: string): boolean => /^(0\d+|\d{12,}|\d+e\d+)$/i.test(text);

/** An apostrophe keeps a spreadsheet from running text as a formula. An import takes both guards off again. */
function asText(value: string | null | undefined): string {
  if (!value) return '';
  if (losesDigits(value)) return `="${value}"`;
  return FORMULA.test(value) ? `'${value}` : value;
}

const lines = (rows: (string | null | undefined)[][]): string =>
  stringify(
    rows.map((row) => row.map(asText)),
    { quoted_string: true, record_delimiter: 'windows' },
  );

@Injectable()
export class Exports {
  constructor(
    private readonly database: Database,
    private readonly accounts: Accounts,
  ) {}

  /** Streams the accounts as CSV, a page at a time. */
  async csv(filters: Filters): Promise<Readable> {
    const custom = await this.database.query<{ name: string }>(
      `select distinct json_object_keys(account -> 'custom') as name from people
       where ($1::uuid is null or connection_id in (select id from connections where organization_id = $1))
         and ($2::uuid is null or connection_id = $2) order by 1`,
      [filters.organizationId, filters.connectionId],
    );
    return Readable.from(
      this.chunks(
        filters,
        custom.map(({ name }) => name),
      ),
      { objectMode: false },
    );
  }

  private async *chunks(filters: Filters, custom: string[]): AsyncGenerator<string> {
    const cellsOf = (user: User): (string | null | undefined)[] => [
      user.id,
      ...COLUMNS.map((column) => user[column]),
      user.groups.join('\n'),
      ...custom.map((name) => (Object.hasOwn(user.custom, name) ? user.custom[name] : null)),
    ];
    // The byte-order mark makes Excel read UTF-8.
    yield `\uFEFF${lines([['kedgeId', ...COLUMNS, 'groups', ...custom.map((name) => `custom.${name}`)]])}`;
    for (let cursor: string | null | undefined; cursor !== null;) {
      const page = await this.accounts.list({ ...filters, limit: 500, cursor });
      yield lines(page.data.map(cellsOf));
      cursor = page.nextCursor;
    }
  }
}
