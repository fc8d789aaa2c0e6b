import type { Person } from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import type { ScimView } from '../ports.js';
import type { ScimDocument } from '../scim/contract.js';

/** Reads SCIM's fields from its document again, as the connection's attribute mapping may have changed. */
export function restate(
  person: Person,
  document: ScimDocument | null,
  connection: Connection,
  view: ScimView,
): Person {
  if (!person.scim || !document || person.deletedAt) return person;
  return { ...person, scim: { ...person.scim, fields: view.read(document, connection).fields } };
}
