import { fail } from '#libs/directory';
import { Failure } from '#libs/failures';
import { giveWay } from '#libs/pace';
import { cellText } from './cells.js';
import { describeColumns, isKnownHeading, isStatusField, mapColumns, type Column } from './columns.js';
import { textOf } from './decoding.js';
import { readRow, type ImportRow, type ReadingRules } from './import-rows.js';
import { isStatusWord } from './statuses.js';
import {
  findHeader,
  HEADER_SEARCH_ROWS,
  headingOf,
  MAX_COLUMNS,
  MAX_ROWS,
  rowsInTurns,
  type Header,
  type Heading,
  type TableRow,
} from './table.js';
import { isWorkbook, sheetsOf } from './workbook.js';

const CELLS_PER_TURN = 2000;
const SAMPLES = 20;
const MAX_SHEETS = 50;

export interface ImportFile {
  rows: ImportRow[];
  columns: Column[];
}

export interface Upload {
  bytes: Buffer;
  encoding?: string;
  sheet?: string;
}

/** Goes through a long list, with other requests served in between. */
export async function eachInTurns<Item>(
  items: Item[],
  cellsOf: (item: Item) => number,
  work: (item: Item, at: number) => void,
): Promise<void> {
  let cells = 0;
  for (const [at, item] of items.entries()) {
    work(item, at);
    cells += cellsOf(item) + 1;
    if (cells < CELLS_PER_TURN) continue;
    cells = 0;
    await giveWay();
  }
}

/** Were the staff spread over several sheets, reading one would make leavers of the rest. So none is guessed. */
async function chooseSheet(
  { bytes, sheet }: Upload,
  organizationId: string,
  headerOf: (text: string) => Header,
): Promise<string> {
  const filled = (await sheetsOf(bytes, organizationId)).filter(({ csv }) => csv);
  if (filled.length > MAX_SHEETS) throw fail('invalid_file', `A workbook may have ${MAX_SHEETS} sheets.`);
  const listing: typeof filled = [];
  await eachInTurns(
    filled,
    () => CELLS_PER_TURN,
    (each) => {
      if (sheet === undefined ? headerOf(each.csv).known : each.name === sheet) listing.push(each);
    },
  );
  const [only, another] = listing.length || sheet !== undefined ? listing : filled;
  if (!filled.length || (only && !another)) return only?.csv ?? '';
  const sheets = filled.map(({ name }) => name);
  throw fail('invalid_file', `Choose one of the workbook's sheets: ${sheets.join(', ')}.`, { sheets });
}

/** Active Directory's csvde lists groups, computers and contacts too. */
function peopleAmong(rows: TableRow[], { headings }: Header): TableRow[] {
  const at = headings.findIndex(({ key }) => key === 'objectclass');
  return at < 0
    ? rows
    : rows.filter(
        ({ cells }) =>
          !cells[at] || /(user|person|account)\b(?!.*(computer|contact))/i.test(cells[at].slice(0, 200)),
      );
}

/** CSV or .xlsx, whatever it was sent as. */
export async function readUpload(
  upload: Upload,
  organizationId: string,
  rules: ReadingRules,
): Promise<ImportFile> {
  // "Active" alone is more likely somebody's status than a heading.
  const isHeading = (cell: Heading, _at: number, row: Heading[]): boolean =>
    isKnownHeading(cell, rules) &&
    (!isStatusWord(cell.text) ||
      row.some((other) => !isStatusWord(other.text) && isKnownHeading(other, rules)));
  const headerOf = (text: string): Header => findHeader(text, isHeading);
  const text = isWorkbook(upload.bytes)
    ? await chooseSheet(upload, organizationId, headerOf)
    : textOf(upload.bytes, upload.encoding);
  const header = headerOf(text);
  const table = peopleAmong(await rowsInTurns(text, header), header);
  const sampled = header.headings.map((heading) => ({ ...heading, samples: [] as string[] }));
  await eachInTurns(
    table,
    () => sampled.length,
    ({ cells }) =>
      sampled.forEach(({ samples }, at) => {
        const value = samples.length < SAMPLES && cellText(cells[at] ?? '');
        if (value) samples.push(value);
      }),
  );
  if (!header.known) {
    throw fail(
      'invalid_file',
      `No header was found in the first ${HEADER_SEARCH_ROWS} rows. It names the columns: email or anchor, and externalId, givenName, familyName and so on. If yours have other names, map them.`,
      { columns: describeColumns(sampled.map((column) => ({ ...column, field: null, chosen: false }))) },
    );
  }
  const [columns, rows]: [Column[], ImportRow[]] = [mapColumns(sampled, rules), []];
  await eachInTurns(
    table,
    () => columns.length,
    ({ row, cells, fault }) => rows.push(fault ? { row, fault } : readRow(row, columns, cells, rules)),
  );
  return { rows, columns };
}

/** Each object is a table of one row. */
function readObject(row: number, user: unknown, rules: ReadingRules, seen: Map<string, Column>): ImportRow {
  if (typeof user !== 'object' || !user || Array.isArray(user)) return { row, fault: 'Expected an object.' };
  const { custom, ...plain } = user as { custom?: object };
  const entries = [
    ...Object.entries<unknown>(plain),
    ...Object.entries<unknown>({ ...custom }).map(([name, value]) => [`custom.${name}`, value] as const),
  ];
  if (entries.length > MAX_COLUMNS) return { row, fault: `An object may have ${MAX_COLUMNS} keys.` };
  const cells = entries.map(([, value]) =>
    typeof value === 'number' || typeof value === 'boolean' ? String(value) : (value ?? ''),
  );
  const samplesOf = (cell: unknown): string[] => (cell === '' ? [] : [typeof cell === 'string' ? cell : '…']);
  let columns: Column[];
  try {
    columns = mapColumns(
      entries.map(([text], at) => ({ ...headingOf(text), samples: samplesOf(cells[at]) })),
      rules,
    );
  } catch (error) {
    if (error instanceof Failure) return { row, fault: error.message };
    throw error;
  }
  for (const column of columns)
    if (seen.size < MAX_COLUMNS && !seen.get(column.text)?.samples.length) seen.set(column.text, column);
  for (const [at, { field }] of columns.entries()) {
    const value = entries[at]?.[1];
    if (!field || isStatusField(field)) continue;
    if (typeof value === 'boolean') cells[at] = value;
    if (typeof value === 'number' && !Number.isSafeInteger(value))
      return { row, fault: `${field}: give this number as a string, as JSON may have rounded it.` };
  }
  return readRow(row, columns, cells, rules, (_field, text) => text);
}

export async function readJson(users: unknown[], rules: ReadingRules): Promise<ImportFile> {
  if (users.length > MAX_ROWS) throw fail('invalid_file', `An import may have ${MAX_ROWS} users. Split it.`);
  const [rows, seen] = [[] as ImportRow[], new Map<string, Column>()];
  const cellsOf = (user: unknown): number =>
    typeof user === 'object' ? Object.keys(user ?? {}).length * 10 : 0;
  await eachInTurns(users, cellsOf, (user, at) => rows.push(readObject(at + 1, user, rules, seen)));
  return { rows, columns: [...seen.values()] };
}
