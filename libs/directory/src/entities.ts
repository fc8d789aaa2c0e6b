import type { Actor } from '#libs/api';
import type { CutCause, Evidence, ReviewAction, ReviewType, Standing } from '#libs/arbiter';
import { column, defineEntity, type RowOf } from '#libs/database';

const { uuid, text, integer, boolean, json, jsonb, timestamptz } = column;
const ofConnection = { organizationId: uuid, connectionId: uuid.references('connections', 'cascade') };

export const PersonEntity = defineEntity('people', {
  id: uuid.primary,
  organizationId: uuid,
  connectionId: uuid.references('connections'),
  writes: integer,
  facts: json,
  account: json,
  status: text,
  emailKey: text.nullable,
  appId: text.nullable,
  searchText: text,
  dueAt: timestamptz.nullable,
  mergedInto: uuid.nullable.references('people', 'set null'),
  scimClaimed: boolean,
  createdAt: timestamptz,
});

export const LinkEntity = defineEntity('links', {
  id: uuid.primary,
  organizationId: uuid,
  connectionId: uuid.references('connections'),
  personId: uuid.references('people', 'cascade'),
  version: integer,
  scimId: text,
  facts: json,
  scimClaimed: boolean,
  scimActive: boolean,
  scimDocument: jsonb.nullable,
  scimUserName: text.nullable,
  scimExternalId: text.nullable,
  scimDisplayName: text.nullable,
  scimEmails: text.array.nullable,
  deletedDocument: jsonb.nullable,
  createdAt: timestamptz,
  updatedAt: timestamptz,
});

export const AnchorEntity = defineEntity('anchors', {
  organizationId: uuid.primary,
  key: text.primary,
  connectionId: uuid.primary,
  linkId: uuid.references('links', 'cascade'),
});

export const ErasedIdentifierEntity = defineEntity('erased_identifiers', {
  organizationId: uuid.primary.references('organizations', 'cascade'),
  hash: text.primary,
  connectionId: uuid.nullable.references('connections', 'set null'),
});

export const GroupEntity = defineEntity('groups', {
  id: uuid.primary,
  ...ofConnection,
  version: integer,
  displayName: text,
  displayNameKey: text,
  scimId: text.nullable,
  externalId: text.nullable,
  scimDocument: jsonb,
  standing: jsonb.of<Standing>(),
  createdAt: timestamptz,
  updatedAt: timestamptz,
});

export const NestedGroupEntity = defineEntity('nested_groups', {
  organizationId: uuid,
  groupId: uuid.primary.references('groups', 'cascade'),
  childId: uuid.primary.references('groups', 'cascade'),
});

export const PendingMemberEntity = defineEntity('pending_members', {
  organizationId: uuid,
  groupId: uuid.primary.references('groups', 'cascade'),
  scimId: text.primary,
  joining: boolean,
});

export const OutdatedMembersEntity = defineEntity('outdated_members', {
  organizationId: uuid.references('organizations', 'cascade'),
  groupId: uuid.primary,
  id: uuid.primary,
  linkIds: uuid.array,
});

export const GroupMemberEntity = defineEntity('group_members', {
  organizationId: uuid,
  groupId: uuid.primary.references('groups'),
  linkId: uuid.primary.references('links', 'cascade'),
});

export const ReviewEntity = defineEntity('reviews', {
  id: uuid.primary,
  ...ofConnection,
  type: text.of<ReviewType>(),
  subject: text,
  anchorKey: text,
  anchor: text,
  personId: uuid.nullable.references('people', 'set null'),
  otherId: uuid.nullable.references('people', 'set null'),
  evidence: jsonb.of<Evidence>(),
  attempts: integer,
  resolution: text.of<ReviewAction | 'obsolete'>().nullable,
  resolvedBy: jsonb.of<Actor>().nullable,
  createdAt: timestamptz,
  resolvedAt: timestamptz.nullable,
});

export const BrakeEntity = defineEntity('brakes', {
  connectionId: uuid.primary.references('connections', 'cascade'),
  organizationId: uuid,
  allowance: integer,
  measuredAt: timestamptz,
  revision: integer,
  lastCutAt: timestamptz.nullable,
  reviewId: uuid.nullable.references('reviews', 'set null'),
});

export const CutEntity = defineEntity('cuts', {
  linkId: uuid.primary.references('links', 'cascade'),
  organizationId: uuid,
  connectionId: uuid,
  reviewId: uuid.nullable.references('reviews', 'cascade'),
  at: timestamptz,
  cause: text.of<CutCause>(),
  actor: jsonb.of<Actor>(),
});

export const MigrationStepEntity = defineEntity('migration_steps', {
  organizationId: uuid,
  connectionId: uuid.primary.references('connections', 'cascade'),
  place: integer.primary,
  linkId: uuid,
  personId: uuid,
  mapped: jsonb,
  lost: text.array,
});

/** The progress of work that goes through a connection's links, which the API calls a job. */
export const RecomputationEntity = defineEntity('jobs', {
  id: uuid.primary,
  ...ofConnection,
  revision: integer,
  cause: text.of<'policy' | 'group' | 'migration' | 'removal' | 'undo' | 'confirm'>(),
  input: jsonb.of<object>().nullable,
  status: text.of<'running' | 'done' | 'superseded'>(),
  actor: jsonb.of<Actor>(),
  cursor: text.nullable,
  total: integer,
  processed: integer,
  changed: integer,
  createdAt: timestamptz,
  updatedAt: timestamptz,
});

export type Brake = RowOf<typeof BrakeEntity>;
export type Cut = RowOf<typeof CutEntity>;
export type StoredReview = RowOf<typeof ReviewEntity>;
export type Recomputation = RowOf<typeof RecomputationEntity>;
