import type { Actor } from '#libs/api';
import type { Tenant } from '#libs/directory';
import type { Changes } from '#libs/events';
import { giveWay } from '#libs/pace';
import type { JsonObject } from '#libs/scim-schema';
import type { Query } from '../normalise/url.js';
import type { Preconditions } from '../resources/versions.js';

/** An authenticated request, or one operation of a Bulk request. */
export interface ScimRequest extends Tenant, Preconditions {
  actor: Actor;
  method: string;
  /** The path below the base URL. */
  segments: string[];
  query: Query;
  body?: unknown;
  bodyBytes?: number;
  startedAt: number;
  inBulk?: boolean;
}

/** What the request log says of a request, beyond what the IdP is told. */
export interface Note {
  summary: string;
  userId?: string | null;
  groupId?: string;
  changes?: Changes;
  ignoredAttributes?: string[];
  skippedMembers?: string[];
}

export interface ScimReply {
  status: number;
  headers?: Record<string, string>;
  body?: JsonObject;
  note: Note;
  /** Its log entry was committed with the write. */
  logged?: boolean;
  text?: string;
}

/** The body as JSON, which the log and the reply both need. */
export const textOf = (reply: ScimReply): string | undefined =>
  (reply.text ??= reply.body && JSON.stringify(reply.body));

const LARGE_BODY_BYTES = 64 * 1024;

/** Comes between two passes over a body. */
export const giveWayIfLarge = ({ bodyBytes = 0 }: ScimRequest): Promise<void> | undefined =>
  bodyBytes > LARGE_BODY_BYTES ? giveWay() : undefined;
