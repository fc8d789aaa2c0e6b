import { unescape } from 'node:querystring';

const PARAMETERS = [
  'filter',
  'attributes',
  'excludedAttributes',
  'sortBy',
  'sortOrder',
  'startIndex',
  'count',
  'cursor',
] as const;

export type ParameterName = (typeof PARAMETERS)[number];
export type Query = Partial<Record<ParameterName, unknown>>;

const BY_LOWER_CASE = new Map(PARAMETERS.map((name) => [name.toLowerCase(), name]));
const SEPARATOR = new RegExp(`&|\\?(?=(?:${PARAMETERS.join('|')})=|aadOpt|\\?|&|$)`, 'i');
/** Entra's flag is part of the tenant URL, so a path may be appended after it. */
const FLAG_BEFORE_PATH = /\?aadOptscim\d+(?=\/)/i;

/** The known parameters among these, in any letter case. */
export function readQuery(entries: [string, unknown][]): Query {
  const query: Query = {};
  for (const [key, value] of entries) {
    const name = BY_LOWER_CASE.get(key.toLowerCase());
    if (!name || value == null) continue;
    const repeats = name.endsWith('ttributes') && query[name] !== undefined;
    query[name] = repeats ? [query[name], value].flat() : value;
  }
  return query;
}

/** Splits a URL, passing over empty segments, stray `?` and `&`, and parameters that are not SCIM's. */
export function readUrl(url: string): { segments: string[]; query: Query } {
  const [path = '', search = ''] = url.replace(FLAG_BEFORE_PATH, '').split(/[?&](.*)/s);
  const pairs = search.split(SEPARATOR).map((pair): [string, string] => {
    const [key = '', value = ''] = pair.split(/=(.*)/s);
    return [key, unescape(value.replaceAll('+', ' '))];
  });
  return {
    segments: path
      .split('/')
      .filter(Boolean)
      .map((part) => unescape(part)),
    query: readQuery(pairs),
  };
}
