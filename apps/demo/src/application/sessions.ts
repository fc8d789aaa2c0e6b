import { randomBytes } from 'node:crypto';
import type { FastifyReply, FastifyRequest } from 'fastify';

const COOKIE = 'sample_session';
/** The default of `policy.sessionHours`. Some IdPs never report a leaver, so people must sign in again. */
const LIFETIME_MS = 8 * 3_600_000;

/** Add `secure` on https. Lax, because a browser that comes back from Kedge comes from another site. */
export const COOKIE_OPTIONS = { path: '/', httpOnly: true, sameSite: 'lax' } as const;

export type Session =
  { via: 'sso'; userId: string; sid: string; idToken: string } | { via: 'password'; email: string };

/** Sessions are kept on the server, where a logout token can reach them. In your application this is a table. */
export class Sessions {
  private readonly rows = new Map<string, { session: Session; expiresAt: number }>();

  idOf(request: FastifyRequest): string {
    return request.cookies[COOKIE] ?? '';
  }

  current(request: FastifyRequest): Session | undefined {
    const row = this.rows.get(this.idOf(request));
    return row && row.expiresAt > Date.now() ? row.session : undefined;
  }

  start(reply: FastifyReply, session: Session): void {
    const id = randomBytes(32).toString('base64url');
    this.rows.delete(this.idOf(reply.request));
    this.rows.set(id, { session, expiresAt: Date.now() + LIFETIME_MS });
    reply.setCookie(COOKIE, id, COOKIE_OPTIONS);
  }

  /** Returns the ids of the sessions that it ended. */
  end(matches: (session: Session) => boolean): string[] {
    const ended = [...this.rows].filter(([, { session }]) => matches(session)).map(([id]) => id);
    for (const id of ended) this.rows.delete(id);
    return ended;
  }
}
