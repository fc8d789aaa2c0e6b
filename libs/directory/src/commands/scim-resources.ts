import type { Actor } from '#libs/api';
import type { Refusal, ScimEffect, ScimRefusalCode, Standing } from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import type { Changes } from '#libs/events';
import type { JsonObject } from '#libs/scim-schema';

/** A retired connection's commands get the outcome that they would have had, and change nothing. */
export interface FromScim {
  connection: Connection;
  actor: Actor;
}

export interface ScimUser {
  id: string;
  userId: string;
  /** Set while the brake makes a cut of this account wait. */
  cutAt: string | null;
  /** Its own attributes: all but `id`, `meta`, `schemas`, `active` and `groups`. */
  document: JsonObject;
  /** False while the link has the `scim` hold, whatever other holds the account has. */
  active: boolean;
  claimed: boolean;
  groups: { id: string; name: string }[];
  version: number;
  createdAt: Date;
  updatedAt: Date;
}

export interface ScimUserWrite {
  document: JsonObject;
  /** Unset leaves the hold as it is. */
  active?: boolean;
}

export type ScimUserOutcome =
  | { user: ScimUser; effect: ScimEffect | 'unchanged'; changes: Changes }
  | { refusal: Refusal<ScimRefusalCode>; userId: string | null; deactivated: boolean };

export interface ScimGroupAttributes {
  displayName: string;
  externalId: string | null;
}

export interface ScimGroup extends ScimGroupAttributes {
  id: string;
  standing: Standing;
  version: number;
  createdAt: Date;
  updatedAt: Date;
}

/** Removing every member is a `replace` with no ids. */
export interface MemberChange {
  op: 'add' | 'remove' | 'replace';
  ids: string[];
}

export interface ScimGroupOutcome {
  group: ScimGroup;
  added: number;
  removed: number;
  /** Ids that name no user here, nor a group that is followed. */
  skipped: string[];
  /** Members are still to be changed: see `PendingMembers`. */
  pending?: boolean;
  /** The members' versions are still to rise: see `PendingMembers`. */
  outdated?: boolean;
  changes: Changes;
}
