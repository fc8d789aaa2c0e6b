import { Parser, type Options } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import { isEmail } from '#libs/arbiter';
import { fail } from '#libs/directory';
import { isStorable, type Failure } from '#libs/failures';
import { giveWay } from '#libs/pace';
import { cellText } from './cells.js';

export const MAX_ROWS = 50_000;
export const MAX_COLUMNS = 500;
export const HEADER_SEARCH_ROWS = 20;
const MAX_ROW_CHARACTERS = 65_536;
const BYTES_PER_TURN = 4096;
const DELIMITERS = [',', ';', '\t', '|'];

export interface Heading {
  text: string;
  /** Lower case, letters and digits only: "E-Mail Address [Required]" is `emailaddress`. */
  key: string;
}

export interface Header {
  delimiter: string;
  index: number;
  headings: Heading[];
  /** How many of them are known. With none, this is merely the fullest of the first rows. */
  known: number;
}

export interface TableRow {
  /** As a spreadsheet numbers it. */
  row: number;
  /** As they are in the file. */
  cells: string[];
  fault?: string;
}

/** Google's exports say in brackets how a column may be used. */
const USAGE_NOTE = /\[(required|read only)\]$/i;

export const keyOf = (text: string): string =>
  text
    .normalize('NFKC')
    .replace(USAGE_NOTE, '')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

export const headingOf = (text: string): Heading => ({ text, key: keyOf(text) });

const optionsFor = (delimiter: string): Options => ({
  delimiter,
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  trim: true,
  bom: true,
  max_record_size: MAX_ROW_CHARACTERS,
  // Whatever lies beyond is left in one cell, so that a row of commas alone costs no more than its bytes.
  ignore_last_delimiters: MAX_COLUMNS + 1,
});

/** A person's row may hold words that are headings too, such as "Active". Graph has headings like `manager@odata.bind`. */
const isData = (cells: Heading[]): boolean =>
  cells.some(({ text }) => text.length <= 320 && isEmail(text) && !text.includes('@odata.'));

/** The delimiter and row that give the most known headings. That skips a title, a comment or a `sep=` line. */
export function findHeader(
  text: string,
  isKnown: (heading: Heading, at: number, row: Heading[]) => unknown,
): Header {
  if (!isStorable(text))
    throw fail(
      'invalid_file',
      'The file holds NUL characters: it is not CSV, or is UTF-16 with no byte-order mark. Save it as CSV UTF-8.',
    );
  const filled = ({ headings }: Header): number => headings.filter(({ key }) => key).length;
  let best: Header = { delimiter: ',', index: 0, headings: [], known: 0 };
  for (const delimiter of DELIMITERS) {
    const options = { ...optionsFor(delimiter), to: HEADER_SEARCH_ROWS, skip_records_with_error: true };
    parse(text.slice(0, MAX_ROW_CHARACTERS), options).forEach((record, index) => {
      const headings = record.map(cellText).map(headingOf);
      const known = isData(headings) ? 0 : headings.filter(isKnown).length;
      const header = { delimiter, index, headings, known };
      if (header.known > best.known || (!best.known && filled(header) > filled(best))) best = header;
    });
  }
  if (best.headings.length > MAX_COLUMNS)
    throw fail('invalid_file', `A file may have ${MAX_COLUMNS} columns. Remove some.`);
  return best;
}

const notCsv = (error: unknown): Failure =>
  fail('invalid_file', `The file is not valid CSV. ${(error as Error).message.slice(0, 200)}`);

/** A DOS end-of-file mark may close the text. */
const withoutEndMark = (text: string): string => (text.endsWith('\x1a') ? text.slice(0, -1) : text);

/** Nothing for what is above the header, an empty row, the fence of pasted Markdown, or the header again. */
function rowOf(record: string[], at: number, { index, headings }: Header): TableRow[] {
  if (at > index + MAX_ROWS) throw fail('invalid_file', `A file may have ${MAX_ROWS} rows. Split it.`);
  const last = record.findLastIndex(cellText);
  if (at <= index || last < 0 || (!last && record[0] === '```')) return [];
  if (headings.every(({ text }, column) => text === cellText(record[column] ?? ''))) return [];
  const fault =
    last >= headings.length
      ? 'The row has more cells than the header. Put quotes around a value that holds the separator.'
      : undefined;
  return [{ row: at + 1, cells: record.slice(0, last + 1), fault }];
}

/** Reads CSV as spreadsheets save it, in one go: for text no larger than a JSON body. */
export function rowsAtOnce(text: string, header: Header): TableRow[] {
  let records: string[][];
  try {
    const options = { ...optionsFor(header.delimiter), to: header.index + MAX_ROWS + 2 };
    records = parse(withoutEndMark(text), options);
  } catch (error) {
    throw notCsv(error);
  }
  return records.flatMap((record, at) => rowOf(record, at, header));
}

/** The same for an upload: a slice at a time, with other requests served in between. */
export async function rowsInTurns(text: string, header: Header): Promise<TableRow[]> {
  const bytes = Buffer.from(withoutEndMark(text));
  const [rows, records]: [TableRow[], string[][]] = [[], []];
  const parser = new Parser({
    ...optionsFor(header.delimiter),
    on_record: (record) => void records.push(record),
  });
  // The callbacks of `write` and `end` get the same error.
  parser.on('error', () => undefined).resume();
  for (let [start, at] = [0, 0]; !parser.writableEnded; start += BYTES_PER_TURN) {
    const slice = bytes.subarray(start, start + BYTES_PER_TURN);
    const error = await new Promise((done) =>
      slice.length ? parser.write(slice, done) : parser.end(done as () => void),
    );
    if (error) throw notCsv(error);
    for (const record of records.splice(0)) rows.push(...rowOf(record, at++, header));
    await giveWay();
  }
  return rows;
}
