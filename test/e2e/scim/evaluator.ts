import fc from 'fast-check';
import { ENTERPRISE } from '../../support/scim.js';
import { CUSTOM } from './server.js';

// Random filters, each with its text and a plain test on a resource as GET returns it. Nothing here comes from libs/scim.

export const WORDS = [
  'ann',
  'ANN',
  'Anna',
  'ann ',
  'É',
  'e\u0301',
  'İ',
  'ΟΔΟΣ',
  'οδος',
  'ß',
  '😀',
  'ｚ',
  'a%',
  'a_',
  'a\\b',
  `o'"x`,
  'work',
  'Work',
  '',
];
export const TIMES = [
  '2030-01-01T00:00:00Z',
  '2030-01-01T02:00:00+02:00',
  '2029-12-31T23:59:59.999Z',
  '2031-06-01',
];

type Kind = 'text' | 'exact' | 'number' | 'boolean' | 'time';
export interface Field {
  path: string;
  kind: Kind;
  /** Its values in a subject: none or one, unless it is part of a list. */
  read: (subject) => unknown[];
  inList: boolean;
}

export const field = (path: string, kind: Kind = 'text', inList = false): Field => {
  const urn = [ENTERPRISE, CUSTOM].find((urn) => path.startsWith(urn));
  const keys = urn ? [urn, ...path.slice(urn.length + 1).split('.')] : path.split('.');
  const read = (subject) =>
    keys.reduce(
      (found, key) =>
        found.flatMap((item) => item?.[key] ?? (inList && key !== keys[0] && !urn ? [undefined] : [])),
      [subject],
    );
  return { path, kind, inList, read };
};

const lower = (text: string) => text.toLowerCase().normalize('NFC');

export function comparable(kind: Kind, value) {
  if (kind === 'time') return Date.parse(value);
  return kind === 'text' ? lower(value.trim()) : value;
}

export const order = (a, b) =>
  typeof a === 'string' ? Buffer.compare(Buffer.from(a), Buffer.from(b)) : a - b;

function holds(op: string, kind: Kind, stored, operand): boolean {
  if (op === 'ne') return !holds('eq', kind, stored, operand);
  if (stored === undefined) return false;
  if (op === 'pr') return (kind === 'text' ? stored.trim() : stored) !== '';
  const value = comparable(kind, stored);
  const method = { co: 'includes', sw: 'startsWith', ew: 'endsWith' }[op];
  if (method) return value[method](kind === 'text' ? lower(operand) : operand);
  const sign = order(value, comparable(kind, operand));
  return { eq: sign === 0, gt: sign > 0, ge: sign >= 0, lt: sign < 0, le: sign <= 0 }[op]!;
}

export interface RandomFilter {
  text: string;
  test: (subject) => boolean;
  /** An `or`, which needs parentheses inside an `and`. */
  loose?: boolean;
}

function comparison({ path, kind, read, inList }: Field, subjects): fc.Arbitrary<RandomFilter> {
  const isText = kind === 'text' || kind === 'exact';
  const operators = [
    'eq',
    'ne',
    'pr',
    ...(kind === 'boolean' ? [] : ['gt', 'ge', 'lt', 'le']),
    ...(isText ? ['co', 'sw', 'ew'] : []),
  ];
  const usual = isText ? WORDS : kind === 'time' ? TIMES : kind === 'number' ? [-1, 2] : [true, false];
  const stored = subjects.flatMap(read).filter((value) => value !== undefined);
  return fc
    .tuple(fc.constantFrom(...operators), fc.constantFrom(...usual, ...stored), fc.boolean())
    .map(([op, operand, shout]) => ({
      text: `${shout ? `${path} ${op}`.toUpperCase() : `${path} ${op}`}${op === 'pr' ? '' : ` ${JSON.stringify(operand)}`}`,
      test: (subject) =>
        (inList ? read(subject) : [read(subject)[0]]).some((value) => holds(op, kind, value, operand)),
    }));
}

/** `lists` gives, for each multi-valued attribute, the fields that a filter in brackets may name. */
export function filters(
  fields: Field[],
  lists: Record<string, Field[]>,
  subjects,
): fc.Arbitrary<RandomFilter> {
  const within = Object.entries(lists).map(([name, parts]) =>
    filters(
      parts,
      {},
      subjects.flatMap((subject) => subject[name] ?? []),
    ).map(({ text, test }) => ({
      text: `${name}[${text}]`,
      test: (subject) => (subject[name] ?? []).some(test),
    })),
  );
  const tight = ({ text, loose }: RandomFilter) => (loose ? `(${text})` : text);
  return fc.letrec<{ filter: RandomFilter }>((tie) => ({
    filter: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(...fields.map((one) => comparison(one, subjects)), ...within),
      tie('filter').map(({ text, test }) => ({ text: `not (${text})`, test: (subject) => !test(subject) })),
      fc.tuple(tie('filter'), tie('filter')).map(([a, b]) => ({
        text: `${tight(a)} and ${tight(b)}`,
        test: (subject) => a.test(subject) && b.test(subject),
      })),
      fc.tuple(tie('filter'), tie('filter')).map(([a, b]) => ({
        text: `${a.text} or ${b.text}`,
        test: (subject) => a.test(subject) || b.test(subject),
        loose: true,
      })),
    ),
  })).filter;
}
