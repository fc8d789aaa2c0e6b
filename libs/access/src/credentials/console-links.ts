import type { Queryable } from '#libs/database';
import { hashToken, newToken } from '#libs/secrets';

export const CONSOLE_LINK_MINUTES = 30;

/** The token rides in the fragment, which browsers keep out of requests, proxies' logs and Referer. */
export const entryUrl = (publicUrl: string, token: string): string => `${publicUrl}/console/enter#${token}`;

/** A URL that opens the console as the operator, once. */
export async function createConsoleLink(db: Queryable, publicUrl: string): Promise<string> {
  const token = newToken('link');
  await db.query(
    'insert into console_links (token_hash, expires_at) values ($1, now() + make_interval(mins => $2))',
    [hashToken(token), CONSOLE_LINK_MINUTES],
  );
  return entryUrl(publicUrl, token);
}

/** True for the one caller who gets to use the link. */
export async function spendConsoleLink(db: Queryable, token: string): Promise<boolean> {
  const spent = await db.query(
    'delete from console_links where token_hash = $1 and expires_at > now() returning 1',
    [hashToken(token)],
  );
  return spent.length > 0;
}
