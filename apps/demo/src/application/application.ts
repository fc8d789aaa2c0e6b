import type { EventEmitter } from 'node:events';
import type { Configuration } from 'openid-client';
import type { KedgeApi } from './kedge-api.js';
import type { KedgeEvent, KedgeUser } from './kedge-event.js';
import type { Sessions } from './sessions.js';

/** What the application's routes share. */
export interface Application {
  url: string;
  /** From `POST /apps`. */
  appId: string;
  oidc: Configuration;
  /** From `POST /webhooks`. */
  webhookSecret: string;
  /** With a read-only API key. */
  kedge: KedgeApi;
  /** Keyed by Kedge's id, never by email. In your application this is a table. */
  accounts: Map<string, KedgeUser>;
  sessions: Sessions;
  /** The application's own password check, from before it had single sign-on. */
  checkPassword(email: string, password: string): Promise<boolean>;
  /** For whoever wants to know what came from Kedge. Here, that is the demo's page. */
  arrivals: EventEmitter<{ webhook: [KedgeEvent]; logout: [claims: object, endedSessionIds: string[]] }>;
}
