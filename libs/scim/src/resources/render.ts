import type { Reference, StoredResource } from '#libs/directory';
import { isEmpty, isObject, type Attribute, type JsonObject, type ResourceType } from '#libs/scim-schema';
import { project, type Projection } from './projection.js';
import { entityTag } from './versions.js';

export const locationOf = (baseUrl: string, type: ResourceType['name'], id: string): string =>
  `${baseUrl}/${type}s/${encodeURIComponent(id)}`;

const reference = (
  baseUrl: string,
  to: ResourceType['name'],
  type: string,
  { id, name }: Reference,
): JsonObject => ({
  value: id,
  display: name ?? undefined,
  $ref: locationOf(baseUrl, to, id),
  type,
});

function member(baseUrl: string, named: Reference): JsonObject {
  const type = named.isGroup ? 'Group' : 'User';
  return reference(baseUrl, type, type, named);
}

type Copier = (source: JsonObject, result?: JsonObject) => JsonObject;

/** Copies in the schema's order, and without what an extension no longer declares. */
function compile(parent: Attribute): Copier {
  const parts = [...parent.children.values()].map((attribute) => {
    const copy = compile(attribute);
    return { name: attribute.name, shown: (item: unknown): unknown => (isObject(item) ? copy(item) : item) };
  });
  return (source, result = {}) => {
    for (const { name, shown } of parts) {
      if (!Object.hasOwn(source, name)) continue;
      const stored = source[name];
      const value = Array.isArray(stored) ? stored.map(shown) : shown(stored);
      if (!isEmpty(value)) result[name] = value;
    }
    return result;
  };
}

const copiers = new WeakMap<Attribute, Copier>();
const copierOf = ({ root }: ResourceType): Copier =>
  copiers.get(root) ?? copiers.set(root, compile(root)).get(root)!;

export function render(
  baseUrl: string,
  type: ResourceType,
  stored: StoredResource,
  projection: Projection,
): JsonObject {
  const { id, document } = stored;
  const resource = copierOf(type)(document, { schemas: [], id });
  if (type.name === 'Group') resource.members = (stored.members ?? []).map((named) => member(baseUrl, named));
  else {
    if (document.active !== null) resource.active = stored.active;
    resource.groups = (stored.groups ?? []).map((named) => reference(baseUrl, 'Group', 'direct', named));
  }
  resource.meta = {
    resourceType: type.name,
    created: stored.createdAt.toISOString(),
    lastModified: stored.updatedAt.toISOString(),
    location: locationOf(baseUrl, type.name, id),
    version: entityTag(stored),
  };
  const shown = project(projection, type.root, resource);
  shown.schemas = [type.schema.id, ...type.extensions.map(({ id }) => id).filter((urn) => urn in shown)];
  return shown;
}
