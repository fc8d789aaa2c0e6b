import type { FastifyInstance } from 'fastify';
import type { Application } from './application.js';

interface Discovery {
  ssoRequired: boolean;
  redirectUrl: string | null;
}

const schema = {
  body: {
    type: 'object',
    required: ['email', 'password'],
    properties: { email: { type: 'string', pattern: '@', maxLength: 320 }, password: { type: 'string' } },
  },
};

/** A password would be a way round the IdP, and one that a leaver keeps. So Kedge is asked first. */
export function passwordRoutes(server: FastifyInstance, application: Application): void {
  const { appId, kedge, sessions } = application;

  server.post<{ Body: { email: string; password: string } }>(
    '/password',
    { schema },
    async ({ body }, reply) => {
      const email = body.email.trim().toLowerCase();
      // If Kedge does not answer this throws, and nobody gets in by password.
      const { ssoRequired, redirectUrl } = await kedge<Discovery>('POST', '/sso-discovery', { email, appId });
      if (ssoRequired) {
        const message = 'Your organization requires single sign-on.';
        return reply.code(403).send({ error: 'sso_required', message, redirectUrl });
      }
      if (!(await application.checkPassword(email, body.password))) {
        return reply.code(401).send({ error: 'wrong_password', message: 'Wrong email or password.' });
      }
      sessions.start(reply, { via: 'password', email });
      return reply.code(204).send();
    },
  );
}
