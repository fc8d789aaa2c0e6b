import type { FastifyInstance } from 'fastify';
import { Webhook } from 'standardwebhooks';
import type { Application } from './application.js';
import { KedgeError } from './kedge-api.js';
import type { KedgeEvent, KedgeUser } from './kedge-event.js';

export const USER_EVENTS = [
  'user.created',
  'user.updated',
  'user.suspended',
  'user.reactivated',
  'user.deleted',
  'user.merged',
];

/** The event holds the account too, but as it was then. Reading it afresh makes repeats and replays harmless. */
async function apply(
  { data: { user, mergedUser } }: KedgeEvent,
  { kedge, accounts }: Application,
): Promise<void> {
  if (!user) return;
  const present = await kedge<KedgeUser>('GET', `/users/${user.id}`).catch((error: unknown) => {
    // It has gone with its connection.
    if (error instanceof KedgeError && error.code === 'not_found')
      return { ...user, status: 'deleted' as const };
    throw error;
  });
  // Not `user.id`: if that account has since been merged away, Kedge answers with its survivor.
  accounts.set(present.id, present);
  // Give whatever the merged user owns to `present.id` here. No `user.deleted` follows.
  if (mergedUser) accounts.delete(mergedUser.id);
}

export function webhookRoutes(server: FastifyInstance, application: Application): void {
  const webhook = new Webhook(application.webhookSecret);

  server.register(async (scope) => {
    // The signature covers the body as it was sent, so nothing may parse it first.
    scope.addContentTypeParser('application/json', { parseAs: 'string' }, (_, body, done) =>
      done(null, body),
    );

    scope.post<{ Body: string }>('/webhooks', async ({ body, headers }, reply) => {
      let event: KedgeEvent;
      try {
        event = webhook.verify(body, headers as Record<string, string>) as KedgeEvent;
      } catch {
        return reply.code(401).send({ error: 'invalid_signature' });
      }
      await apply(event, application);
      application.arrivals.emit('webhook', event);
      // Only now: Kedge sends an event again until it is answered 2xx.
      return reply.code(204).send();
    });
  });
}
