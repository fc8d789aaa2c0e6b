import type { Actor } from '#libs/api';
import { fail } from '#libs/failures';
import type { Connection } from '../connection.js';
import { refuse } from '../failures.js';

const isUnder = (url: string, prefix: string): boolean =>
  URL.canParse(url) && new URL(url).href.startsWith(new URL(prefix).href);

/**
 * Connections share Kedge's decryption key, so one that has another's ACS URL or entity id can read the other's
 * assertions. A customer may therefore choose neither, not even a value that is free: the operator may yet give it
 * to someone else, as a previous service provider may have had just one for all.
 */
export function checkServiceProvider(
  before: Connection,
  after: Connection,
  actor: Actor,
  publicUrl: string,
): void {
  for (const key of ['spEntityId', 'acsUrl'] as const) {
    const value = after.saml?.settings[key];
    if (!value || value === before.saml?.settings[key]) continue;
    if (actor.type === 'portal') throw fail('forbidden', `Only the operator may set ${key}. Ask them to.`);
    const taken =
      isUnder(value, `${publicUrl}/saml/`) &&
      /\/saml\/[0-9a-f-]{36}\//i.test(new URL(value).pathname) &&
      !isUnder(value, `${publicUrl}/saml/${after.id}/`);
    if (taken) throw refuse('service_provider_taken', `That ${key} belongs to another connection.`);
  }
}
