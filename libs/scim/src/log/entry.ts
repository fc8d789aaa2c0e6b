import { isId, newId } from '#libs/database';
import { textOf, type ScimReply, type ScimRequest } from '../protocol/exchange.js';
import { redactBody, redactFilter, redactText } from './redact.js';

const MAX_PATH_LENGTH = 2000;
const MAX_NAMES = 100;
const MAX_NAME_LENGTH = 200;

/** A row of scim_requests, in the order of its columns. */
export type LogRow = [
  connectionId: string,
  id: string,
  organizationId: string,
  userId: string | null,
  groupId: string | null,
  status: number,
  entry: string,
];

export type LoggedRequest = Omit<ScimRequest, 'baseUrl'>;

/** Only SCIM's own parameters are kept: any other may be a secret. */
function pathOf({ segments, query }: LoggedRequest): string {
  const parameters = Object.entries(query).map(([name, value]) => `${name}=${redactFilter(String(value))}`);
  return redactText(
    `/${segments.join('/')}${parameters.length ? '?' : ''}${parameters.join('&')}`,
    MAX_PATH_LENGTH,
  );
}

const names = (list: string[] = []): string[] =>
  list.slice(0, MAX_NAMES).map((name) => redactText(redactFilter(name), MAX_NAME_LENGTH));

export function toRow(request: LoggedRequest, reply: ScimReply): LogRow {
  const { status, body, note, logged } = reply;
  const { connection, method, segments, actor, startedAt } = request;
  const [endpoint = '', id] = segments;
  const named = (pattern: RegExp): string | null => (pattern.test(endpoint) && isId(id) ? id : null);
  const entry = {
    at: new Date(startedAt),
    durationMs: Date.now() - startedAt,
    credentialId: actor.id,
    method: redactText(method, 10),
    path: pathOf(request),
    inBulk: request.inBulk,
    scimType: status >= 400 ? body?.scimType : undefined,
    summary: redactText(note.summary, MAX_PATH_LENGTH),
    changes: note.changes,
    ignoredAttributes: names(note.ignoredAttributes),
    skippedMembers: names(note.skippedMembers),
    requestBody: redactBody(request.body),
    // What a read returned is in the directory still.
    responseBody: logged || status >= 400 ? redactBody(body, textOf(reply)) : undefined,
  };
  const [userId, groupId] = [note.userId ?? named(/^users$/i), note.groupId ?? named(/^groups$/i)];
  return [connection.id, newId(), connection.organizationId, userId, groupId, status, JSON.stringify(entry)];
}
