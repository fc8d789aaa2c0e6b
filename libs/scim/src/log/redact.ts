import { toStorable } from '#libs/failures';
import { isObject, LIMITS, memberOf } from '#libs/scim-schema';

const REMOVED = '[removed]';
const SECRET_WORD = 'passw(?:or)?d|passphrase|secret(?!ar)|token|credential|api[_-]?key|authorization';
const SECRET_NAME = new RegExp(SECRET_WORD, 'i');
const SECRET_IN_FILTER = new RegExp(`((?:${SECRET_WORD})\\w{0,64}\\s+[a-z]{2}[\\s"]).*`, 'is');
const OUR_SECRETS = /kedge_[a-z]+_[\w.-]{20,}/g;

export const redactFilter = (filter: string): string => filter.replace(SECRET_IN_FILTER, `$1${REMOVED}`);

function withoutSecrets(key: string, value: unknown): unknown {
  if (SECRET_NAME.test(key)) return REMOVED;
  if (typeof value === 'string' && /^(filter|path)$/i.test(key)) return redactFilter(value);
  if (!isObject(value) || !SECRET_NAME.test(JSON.stringify(memberOf(value, 'path')) ?? '')) return value;
  const entries = Object.entries(value).map(([name, item]) => [name, /^value$/i.test(name) ? REMOVED : item]);
  return Object.fromEntries(entries);
}

export const redactText = (text: string, maxLength: number): string =>
  toStorable(text.slice(0, maxLength).replace(OUR_SECRETS, REMOVED));

/** A body as JSON text, without secrets, and cut to the limit. */
export function redactBody(body: unknown, json = JSON.stringify(body)): string | undefined {
  if (body === undefined) return undefined;
  return redactText(
    SECRET_NAME.test(json) ? JSON.stringify(body, withoutSecrets) : json,
    LIMITS.loggedBodyLength,
  );
}
