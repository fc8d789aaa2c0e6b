import type { AdapterPayload, KoaContextWithOIDC } from 'oidc-provider';
import type { Client } from '../apps/look-up.js';
import type { LiveSession } from '../sessions/sessions.js';
import type { Target } from './targets.js';
import type { NewToken, Token } from './token-store.js';

/** The parameters of an authorization request that oidc-provider has checked. */
export type Authorization = Record<string, string> & { client_id: string; redirect_uri: string };

/** What one request to oidc-provider has read, and is yet to write. It saves reading anything twice. */
export interface Exchange {
  client?: Client;
  /** That of the browser's cookie, or of the token that was presented. */
  session?: LiveSession;
  /** The session was made for this very request, so it fits it. */
  justSignedIn?: boolean;
  target?: Target;
  /** Set when the request cannot be answered without a sign-in. */
  unanswered?: Authorization;
  /** The code or token that the request came with, if it is alive. */
  presented?: Token & { payload: AdapterPayload };
  issued: NewToken[];
  /** What oidc-provider caught and would have answered with `server_error`. */
  fault?: unknown;
}

export function exchangeOf(ctx: Pick<KoaContextWithOIDC, 'req'> | undefined): Exchange {
  const exchange = (ctx?.req as { exchange?: Exchange } | undefined)?.exchange;
  if (!exchange) throw new Error('oidc-provider was used outside a request.');
  return exchange;
}
