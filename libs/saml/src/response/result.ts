import type { SamlCheck, SamlRefusal } from '../checks/refusals.js';
import type { IdentityProvider, NameId, ServiceProvider } from '../parties.js';

export interface ResponseInput {
  /** The SAMLResponse field. Whitespace and URL-encoding are forgiven; a dry run also takes XML or a whole form body. */
  samlResponse: string;
  idp: IdentityProvider;
  sp: ServiceProvider;
  now: Date;
}

/** What an assertion says about a person. */
export interface AssertionContent {
  /** Null when there is none, as with ADFS without a rule. That is for the anchor's rules to judge. */
  nameId: NameId | null;
  /** Values by attribute Name, in order, with repeated attributes merged. Empty values are left out. */
  attributes: Record<string, string[]>;
  /** The Name of each attribute that has a FriendlyName, by that FriendlyName. */
  friendlyNames: Record<string, string>;
  sessionIndex: string | null;
  authnInstant: Date | null;
}

export interface VerifiedAssertion extends AssertionContent {
  /** Record it until `expiresAt`, and refuse it when seen again. */
  id: string;
  /** From then on the assertion is refused as expired. Includes the clock skew. */
  expiresAt: Date;
  /** The request that the signed content answers. Null: the sign-in is IdP-initiated. */
  inResponseTo: string | null;
}

export type ResponseResult =
  | { ok: true; checks: SamlCheck[]; assertion: VerifiedAssertion }
  | {
      ok: false;
      checks: SamlCheck[];
      refusal: SamlRefusal;
      /** What could be read, for an admin's eyes only. Never act on it. */
      unverified: AssertionContent | null;
    };
