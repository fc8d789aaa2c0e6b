import type { KoaContextWithOIDC } from 'oidc-provider';
import type { Client } from '#libs/apps';
import type { Transaction } from '#libs/database';
import type { NewToken, PresentedToken } from '#libs/sessions';
import type { LiveSession } from './live-sessions.js';
import type { Target } from './targets.js';

/** The parameters of an authorization request that oidc-provider has checked. */
export type Authorization = Record<string, string> & { client_id: string; redirect_uri: string };

/** What one request to oidc-provider has read, and is yet to write. It saves reading anything twice. */
export interface RequestState {
  /** The transaction that it runs in. It must then ask nothing of the pool. */
  tx?: Transaction;
  client?: Client;
  /** That of the browser's cookie, or of the token that was presented. */
  session?: LiveSession;
  /** The session was made for this very request, so it fits it. */
  justSignedIn?: boolean;
  /** The IdP did not say that it authenticated the person as lately as the request demands. */
  stale?: boolean;
  target?: Target;
  /** Set when the request cannot be answered without a sign-in. */
  unanswered?: Authorization;
  /** The code or token that the request came with, if it is alive. */
  presented?: PresentedToken;
  issued: NewToken[];
  /** What oidc-provider caught and would have answered with `server_error`. */
  fault?: unknown;
}

export function stateOf(ctx: Pick<KoaContextWithOIDC, 'req'> | undefined): RequestState {
  const state = (ctx?.req as { state?: RequestState } | undefined)?.state;
  if (!state) throw new Error('oidc-provider was used outside a request.');
  return state;
}
