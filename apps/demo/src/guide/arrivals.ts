import { randomUUID } from 'node:crypto';
import type { Application } from '../application/application.js';
import { nameOf, type KedgeEvent, type KedgeUser } from '../application/kedge-event.js';
import { counted, MessageLog, type Tone } from '../web/parts.js';

const TONES: Record<string, Tone> = {
  'user.created': 'good',
  'user.reactivated': 'good',
  'user.suspended': 'bad',
  'user.deleted': 'bad',
};

/** The event's type tells of the first two, and the last is not plain text. */
const UNSHOWN = ['status', 'holds', 'custom'];

const shown = (value: unknown): string => [value ?? []].flat().join(', ') || 'none';

export const describeChanges = (changes: KedgeEvent['data']['changes'] = {}): string =>
  Object.entries(changes)
    .filter(([field]) => !UNSHOWN.includes(field))
    .map(([field, { from, to }]) => `${field}: ${shown(from)} → ${shown(to)}`)
    .join('; ');

/** Watches what Kedge sends to the application. */
export class Arrivals {
  readonly log = new MessageLog();
  /** The last person to have signed in and then been cut off over SCIM. */
  leaver?: KedgeUser;
  /** The ids of the sessions that logout tokens have ended. */
  readonly endedSessions = new Set<string>();

  constructor(application: Application) {
    application.arrivals.on('webhook', (event) => this.webhook(event));
    application.arrivals.on('logout', (claims, ended) => this.logout(claims, ended));
  }

  private webhook(event: KedgeEvent): void {
    const { id, type, actor, data } = event;
    const summary = [data.user && nameOf(data.user), describeChanges(data.changes)]
      .filter(Boolean)
      .join(', ');
    this.log.add({ id, label: type, tone: TONES[type] ?? 'info', summary, detail: event });
    if (TONES[type] === 'bad' && actor.type === 'scim' && data.user?.lastSignInAt) this.leaver = data.user;
  }

  private logout(claims: object, ended: string[]): void {
    for (const id of ended) this.endedSessions.add(id);
    const summary = `${counted(ended.length, 'session', 'sessions')} ended`;
    this.log.add({ id: randomUUID(), label: 'logout token', tone: 'bad', summary, detail: claims });
  }
}
