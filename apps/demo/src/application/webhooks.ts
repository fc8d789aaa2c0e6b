import type { FastifyInstance } from 'fastify';
import { Webhook } from 'standardwebhooks';
import type { Accounts } from './accounts.js';
import type { Application } from './application.js';
import type { KedgeEvent } from './kedge-event.js';

export const USER_EVENTS = [
  'user.created',
  'user.updated',
  'user.suspended',
  'user.reactivated',
  'user.deleted',
  'user.merged',
];

/** Each of these carries the whole account, so saving it is all there is to do, and a repeat does no harm. */
function apply({ type, at, data: { user, mergedUser } }: KedgeEvent, accounts: Accounts): void {
  if (!USER_EVENTS.includes(type) || !user) return;
  accounts.save(user, at);
  // Give whatever the merged user owns to `user.id` here. No `user.deleted` follows.
  if (mergedUser) accounts.save({ id: mergedUser.id, status: 'deleted' }, at);
}

export function webhookRoutes(server: FastifyInstance, application: Application): void {
  const webhook = new Webhook(application.webhookSecret);

  server.register(async (scope) => {
    // The signature covers the body as it was sent, so nothing may parse it first.
    scope.addContentTypeParser('application/json', { parseAs: 'string' }, (_, body, done) =>
      done(null, body),
    );

    scope.post<{ Body: string }>('/webhooks', ({ body, headers }, reply) => {
      let event: KedgeEvent;
      try {
        event = webhook.verify(body, headers as Record<string, string>) as KedgeEvent;
      } catch {
        return reply.code(401).send({ error: 'invalid_signature' });
      }
      apply(event, application.accounts);
      application.arrivals.emit('webhook', event);
      // Only now: Kedge sends an event again until it is answered 2xx.
      return reply.code(204).send();
    });
  });
}
