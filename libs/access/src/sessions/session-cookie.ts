import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Settings } from '#libs/settings';
import { SESSION_SECONDS } from './sessions.js';

@Injectable()
export class SessionCookie {
  private readonly secure: boolean;
  private readonly name: string;

  constructor(settings: Settings) {
    this.secure = settings.publicUrl.startsWith('https:');
    // The prefix stops a sibling subdomain from planting a session. Browsers allow it on https only.
    this.name = this.secure ? '__Host-kedge_console' : 'kedge_console';
  }

  /** The session's token. A bearer token goes first; a proxy's Basic credentials do not. */
  read({ headers }: FastifyRequest): string | undefined {
    if (!headers.cookie || /^Bearer\b/i.test(headers.authorization ?? '')) return undefined;
    return new RegExp(`(?:^|; *)${this.name}=([\\w-]+)`).exec(headers.cookie)?.[1];
  }

  /** Sets the cookie, or with null removes it. */
  write(reply: FastifyReply, token: string | null): void {
    const attributes = `Max-Age=${token ? SESSION_SECONDS : 0}; Path=/; HttpOnly; SameSite=Strict`;
    reply.header('set-cookie', `${this.name}=${token ?? ''}; ${attributes}${this.secure ? '; Secure' : ''}`);
  }
}
