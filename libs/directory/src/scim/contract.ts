import type { Refusal, ScimRefusalCode } from '#libs/arbiter';
import type { Changes } from '#libs/events';

/** A resource's own attributes: all but `id`, `meta`, `schemas`, and a user's `active` and `groups` or a group's `members`. */
export type ScimDocument = Record<string, unknown>;

export interface ScimUser {
  id: string;
  document: ScimDocument;
  /** False while the record has the `scim` hold, whatever other holds it has. */
  active: boolean;
  claimed: boolean;
  groups: { id: string; name: string }[];
  /** Rises with every change to the record. */
  version: number;
  createdAt: Date;
  updatedAt: Date;
}

export interface ScimUserWrite {
  document: ScimDocument;
  /** Unset leaves the hold as it is. */
  active?: boolean;
}

export type ScimUserOutcome =
  | {
      user: ScimUser;
      effect: 'created' | 'staged' | 'claimed' | 'restored' | 'updated' | 'unchanged';
      changes: Changes;
    }
  | { refusal: Refusal<ScimRefusalCode>; userId: string | null; deactivated: boolean };

export interface ScimGroupAttributes {
  displayName: string;
  externalId: string | null;
  document: ScimDocument;
}

export interface ScimGroup extends ScimGroupAttributes {
  id: string;
  version: number;
  createdAt: Date;
  updatedAt: Date;
}

/** Removing every member is a `replace` with no ids. */
export interface MemberChange {
  op: 'add' | 'remove' | 'replace';
  ids: string[];
}

export interface ScimGroupEdit {
  /**
   * Sees the group under an exclusive lock, and may throw, as for If-Match. Leave it out of a pure membership
   * change, so that many of those can run side by side.
   */
  attributes?: (current: ScimGroup) => ScimGroupAttributes;
  /** Applied in order. */
  members: MemberChange[];
}

export type ScimGroupOutcome =
  | {
      group: ScimGroup;
      added: number;
      removed: number;
      /** Ids that name no user here. */ skipped: string[];
      changes: Changes;
    }
  | { refusal: Refusal<'display_name_taken'> };
