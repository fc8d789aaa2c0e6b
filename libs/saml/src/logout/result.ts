import type { SamlCheck, SamlRefusal } from '../checks/refusals.js';
import type { IdentityProvider, NameId, ServiceProvider } from '../parties.js';

/** What arrived at the logout URL, still URL-encoded: the query string without its `?`, or the form body. */
export type IncomingMessage = { binding: 'redirect'; query: string } | { binding: 'post'; body: string };

export interface LogoutInput {
  message: IncomingMessage;
  idp: IdentityProvider;
  sp: ServiceProvider;
  now: Date;
}

export interface VerifiedLogoutRequest {
  type: 'request';
  /** Record it until `expiresAt`, and refuse it when seen again. */
  id: string;
  expiresAt: Date;
  nameId: NameId;
  /** None: all of the person's sessions. */
  sessionIndexes: string[];
  /** Goes back, unchanged, with the LogoutResponse. */
  relayState: string | null;
}

export interface VerifiedLogoutResponse {
  type: 'response';
  inResponseTo: string | null;
  success: boolean;
  relayState: string | null;
}

export type LogoutResult =
  | { ok: true; checks: SamlCheck[]; message: VerifiedLogoutRequest | VerifiedLogoutResponse }
  | { ok: false; checks: SamlCheck[]; refusal: SamlRefusal };
