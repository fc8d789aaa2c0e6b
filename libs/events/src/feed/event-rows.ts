import type { FeedEvent } from './feed-schemas.js';

/** An event as the API shows it, from the table `events` named `e`. */
export const EVENT_JSON = `json_build_object(
  'id', e.id, 'type', e.type, 'at', to_char(e.at at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'),
  'organizationId', e.organization_id, 'connectionId', e.connection_id, 'userId', e.user_id,
  'actor', e.actor, 'data', e.data)`;

export interface PlacedEvent {
  position: string;
  event: FeedEvent;
}
