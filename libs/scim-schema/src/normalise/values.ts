import SCIMMY from 'scimmy';
import { failScim } from '../failures.js';
import { isEmpty, isObject, toList, type JsonObject } from '../json.js';
import { childOf, type Attribute } from '../schema/attribute.js';
import { parseTime } from '../schema/time.js';
import { memberOf } from './names.js';

export type Scalar = string | number | boolean;

const TEXT = new SCIMMY.Types.Attribute('string', 'value');
const BOOLEAN = new SCIMMY.Types.Attribute('boolean', 'value');
/** Elsewhere a number serves as a string, as in `employeeNumber` or `postalCode`. */
const NAMES = ['userName', 'displayName'];
const NUMBER = /^-?\d+(\.\d+)?([eE][+-]?\d+)?$/;

const EXPECTED: Partial<Record<Attribute['type'], string>> = {
  boolean: 'true or false',
  integer: 'a whole number',
  decimal: 'a number',
  dateTime: 'a time such as 2030-01-31T09:00:00Z',
  complex: 'an object',
};

export const expectation = ({ path, type }: Attribute): string =>
  `${path} must be ${EXPECTED[type] ?? 'a string'}.`;

/** Entra sends a role as `{"id":…,"value":…,"displayName":…}` inside a string. */
function embeddedRole(value: unknown): JsonObject | undefined {
  if (typeof value !== 'string' || !value.startsWith('{') || /\\u(0000|d[89a-f])/i.test(value))
    return undefined;
  try {
    const role = JSON.parse(value) as JsonObject;
    const [name, display] = [role.value ?? role.displayName, role.displayName];
    return typeof name === 'string' ? { value: name, ...(display ? { display } : {}) } : undefined;
  } catch {
    return undefined;
  }
}

function coerce(definition: SCIMMY.Types.Attribute, value: unknown): Scalar | undefined {
  if (typeof value === definition.type) return value as Scalar;
  try {
    return definition.coerce(value) as Scalar;
  } catch {
    return undefined;
  }
}

/** A value in its attribute's type, or nothing if it cannot be read as one. */
export function toScalar({ type, path }: Attribute, value: unknown): Scalar | undefined {
  const text = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
  switch (type) {
    case 'boolean':
      return coerce(BOOLEAN, /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : value);
    case 'integer':
      return NUMBER.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : undefined;
    case 'decimal':
      return NUMBER.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
    case 'dateTime':
      return parseTime(text) && text;
    default:
      // Canonical values and the form of references are advice: IdPs send what their admins typed.
      if (path === 'roles.value') value = embeddedRole(value)?.value ?? value;
      return coerce(TEXT, typeof value === 'number' && !NAMES.includes(path) ? text : value);
  }
}

/** Entra's older dialect wraps one value as `[{ "$ref": null, "value": … }]`. */
export function unwrap(value: unknown): unknown {
  return Array.isArray(value) && value.length <= 1 ? (value[0] ?? null) : value;
}

/** Reads one value of an attribute. Nothing means that it is cleared. Unknown names go into `ignored`. */
export function readValue(attribute: Attribute, sent: unknown, ignored: Set<string>): unknown {
  const value = unwrap(sent);
  if (value == null) return undefined;
  if (attribute.type === 'complex') return readComplex(attribute, value, ignored);
  if (value === '' && EXPECTED[attribute.type]) return undefined;
  const scalar = toScalar(attribute, (Array.isArray(sent) && memberOf(value, 'value')) || value);
  if (scalar === undefined) throw failScim('invalidValue', expectation(attribute));
  return scalar;
}

export const readList = (attribute: Attribute, sent: unknown, ignored: Set<string>): unknown[] =>
  toList(sent)
    .map((item) => readValue(attribute, item, ignored))
    .filter((item) => item !== undefined);

function readComplex(attribute: Attribute, sent: unknown, ignored: Set<string>): JsonObject | undefined {
  if (sent === '') return undefined;
  let source = typeof sent === 'string' && attribute.children.has('value') ? { value: sent } : sent;
  if (!isObject(source)) throw failScim('invalidValue', expectation(attribute));
  if (attribute.path === 'roles') source = { ...source, ...embeddedRole(memberOf(source, 'value')) };

  const result: JsonObject = {};
  for (const [name, item] of Object.entries(source as JsonObject)) {
    const child = childOf(attribute, name);
    if (!child) ignored.add(`${attribute.path}.${name}`);
    const value = child && !child.readOnly ? readValue(child, item, ignored) : undefined;
    if (child && value !== undefined) result[child.name] = value;
  }
  const noManager = !attribute.multiValued && result.value === '';
  return noManager || isEmpty(result) ? undefined : result;
}
