const UNSTORABLE = /[\0\p{Surrogate}]/u;
const EVERY_UNSTORABLE = new RegExp(UNSTORABLE, 'gu');

/** PostgreSQL holds no NUL and no lone surrogate, neither in text nor in jsonb. */
export const isStorable = (text: string): boolean => !UNSTORABLE.test(text);

/** For logs, which must keep what they can of bad input: cuts to a length and replaces the unstorable. */
export const toStorable = (text: string, maxLength = Infinity): string =>
  text.slice(0, maxLength).replace(EVERY_UNSTORABLE, '\uFFFD');

export const MAX_JSON_DEPTH = 32;

/** In UTF-16, every other byte of ASCII text is zero. Windows PowerShell saves files that way. */
const MISREAD_UTF16 = /(?:[^\0]\0){4}/;

/** Says why parsed JSON cannot be taken in (too deep, a `__proto__` key, unstorable text), if it cannot. */
export function findJsonFault(value: unknown, path = '', depth = 0): string | undefined {
  if (typeof value === 'string') {
    if (isStorable(value)) return undefined;
    const hint = MISREAD_UTF16.test(value)
      ? ' It looks like UTF-16 read as UTF-8. Save the file as UTF-8.'
      : '';
    return `${path || 'The value'} holds a NUL or a lone surrogate.${hint}`;
  }
  if (typeof value !== 'object' || value === null) return undefined;
  if (depth >= MAX_JSON_DEPTH) return `The JSON is nested deeper than ${MAX_JSON_DEPTH} levels.`;
  for (const [key, item] of Object.entries(value)) {
    if (key === '__proto__') return 'A key may not be named __proto__.';
    if (!isStorable(key)) return 'A key holds a NUL or a lone surrogate.';
    const fault = findJsonFault(item, path ? `${path}.${key}` : key, depth + 1);
    if (fault) return fault;
  }
  return undefined;
}
