import type { Actor } from '#libs/api';
import type { Transaction } from '#libs/database';
import type { Connection } from '../connection.js';
import { refuse } from '../failures.js';

const USED_BY_ANOTHER = `select 1 from connections where saml ->> 'acsUrl' = $1 and id <> $2 limit 1`;

const isUnder = (url: string, prefix: string): boolean =>
  URL.canParse(url) && new URL(url).href.startsWith(new URL(prefix).href);

/**
 * Connections share Kedge's decryption key, so one that took another's ACS URL or entity id could read the
 * other's assertions. Only the operator may share an ACS URL, as a previous service provider may have had just one.
 */
export async function checkServiceProvider(
  tx: Transaction,
  before: Connection,
  after: Connection,
  actor: Actor,
  publicUrl: string,
): Promise<void> {
  for (const key of ['spEntityId', 'acsUrl'] as const) {
    const value = after.saml?.settings[key];
    if (!value || value === before.saml?.settings[key]) continue;
    let taken =
      isUnder(value, `${publicUrl}/saml/`) &&
      /\/saml\/[0-9a-f-]{36}\//i.test(new URL(value).pathname) &&
      !isUnder(value, `${publicUrl}/saml/${after.id}/`);
    if (!taken && key === 'acsUrl') {
      tx.lock([`acs-url:${value}`]);
      taken = actor.type === 'portal' && (await tx.query(USED_BY_ANOTHER, [value, after.id])).length > 0;
    }
    if (taken) throw refuse('service_provider_taken', `That ${key} belongs to another connection.`);
  }
}
