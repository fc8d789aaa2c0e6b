import type { Connection } from '#libs/connections';
import { prepared, type Queryable } from '#libs/database';
import { hashToken } from '#libs/secrets';

const USE = prepared(`
  insert into used_saml_messages (organization_id, connection_id, id_hash, expires_at) values ($1, $2, $3, $4)
  on conflict do nothing returning 1`);

/** True only the first time, on whichever replica. Call it after verification, so that no forgery can use up an id. */
export async function useOnce(
  db: Queryable,
  connection: Connection,
  message: { id: string; expiresAt: Date },
): Promise<boolean> {
  const values = [connection.organizationId, connection.id, hashToken(message.id), message.expiresAt];
  return (await db.query(USE, values)).length > 0;
}
