import { profileOf, type Person, type Profile } from '#libs/arbiter';
import type { Connection } from '#libs/connections';

/** A person as the application sees them, in tokens, events and the API. */
export interface Account extends Profile {
  id: string;
  organizationId: string;
  connectionId: string;
}

export const accountOf = (person: Person, connection: Connection): Account => ({
  id: person.id,
  organizationId: connection.organizationId,
  connectionId: connection.id,
  ...profileOf(person, connection),
});
