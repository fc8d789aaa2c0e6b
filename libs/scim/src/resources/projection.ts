import { matches } from '../filter/matches.js';
import { isEmpty, isObject, type JsonObject } from '../json.js';
import type { Target } from '../normalise/filter.js';
import type { Attribute } from '../schema/attribute.js';

/** `attributes` and `excludedAttributes` (RFC 7644 §3.9). */
export interface Projection {
  only?: Target[];
  without: Target[];
}

const ALWAYS_RETURNED = ['schemas', 'id'];

const isWithin = (inner: Attribute, outer: Attribute): boolean =>
  outer.keys.every((key, place) => inner.keys[place] === key);

const isWhole = ({ where, sub }: Target): boolean => !where && !sub;

/** False when no part of the attribute is returned, so that it need not be read. */
export const returns = ({ only, without }: Projection, attribute: Attribute): boolean =>
  !without.some((target) => isWhole(target) && isWithin(attribute, target.attribute)) &&
  (only?.some((target) => isWithin(attribute, target.attribute) || isWithin(target.attribute, attribute)) ??
    true);

function projectElement(projection: Projection, list: Attribute, item: unknown): unknown {
  const covers = (targets: Target[], name?: string): boolean =>
    targets.some(
      ({ attribute, where, sub }) =>
        isWithin(list, attribute) && (!where || matches(where, item)) && (!sub || sub.keys[0] === name),
    );
  const stays = (name?: string): boolean =>
    (!projection.only || covers(projection.only, name)) && !covers(projection.without, name);
  if (!isObject(item)) return stays() ? item : undefined;
  return Object.fromEntries(Object.entries(item).filter(([name]) => stays(name)));
}

export function project(projection: Projection, parent: Attribute, source: JsonObject): JsonObject {
  if (!projection.only && !projection.without.length) return source;
  const result: JsonObject = {};
  for (const [name, value] of Object.entries(source)) {
    const attribute = parent.children.get(name.toLowerCase());
    if (!attribute) continue;
    if (ALWAYS_RETURNED.includes(attribute.path)) result[name] = value;
    else if (!returns(projection, attribute)) continue;
    else if (Array.isArray(value)) {
      const items = value.map((item) => projectElement(projection, attribute, item));
      result[name] = items.filter((item) => !isEmpty(item));
    } else {
      const part = isObject(value) ? project(projection, attribute, value) : value;
      if (!isEmpty(part)) result[name] = part;
    }
  }
  return result;
}
