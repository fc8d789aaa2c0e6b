import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { csvLines } from '#libs/api';
import { PROFILE_FIELDS } from '#libs/arbiter';
import { Accounts, type User, type UserQuery } from '#libs/directory';
import { giveWay } from '#libs/pace';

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

@Injectable()
export class Exports {
  constructor(private readonly accounts: Accounts) {}

  /** Streams the accounts as CSV, a page at a time. */
  async csv(filters: Filters): Promise<Readable> {
    return Readable.from(this.chunks(filters, await this.accounts.customFieldNames(filters)), {
      objectMode: false,
    });
  }

  private async *chunks(filters: Filters, custom: string[]): AsyncGenerator<string> {
    const cellsOf = (user: User): (string | null | undefined)[] => [
      user.id,
      ...COLUMNS.map((column) => user[column]),
      user.groups.join('\n'),
      ...custom.map((name) => (Object.hasOwn(user.custom, name) ? user.custom[name] : null)),
    ];
    // The byte-order mark makes Excel read UTF-8.
    yield `\uFEFF${csvLines([['kedgeId', ...COLUMNS, 'groups', ...custom.map((name) => `custom.${name}`)]])}`;
    for (let cursor: string | null | undefined; cursor !== null;) {
      const page = await this.accounts.list({ ...filters, limit: 100, cursor });
      yield csvLines(page.data.map(cellsOf));
      cursor = page.nextCursor;
      await giveWay();
    }
  }
}
