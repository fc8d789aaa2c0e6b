import type { ScimStatement } from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import { scimView, type JsonObject } from '#libs/scim-schema';

const read = new WeakMap<JsonObject, [Connection, ScimStatement]>();

/** What a document says. The door runs a command at least twice, and it is read again only under other settings. */
export function readOnce(document: JsonObject, connection: Connection): Readonly<ScimStatement> {
  const [under, known] = read.get(document) ?? [];
  if (known && under === connection) return known;
  const statement = scimView.read(document, connection);
  read.set(document, [connection, statement]);
  return statement;
}
