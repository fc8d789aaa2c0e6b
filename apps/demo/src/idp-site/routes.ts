import type { FastifyInstance, FastifyRequest } from 'fastify';
import { readMessage, type Incoming, type TestIdp } from '../idp/index.js';
import { sendPage } from '../web/site.js';
import { answerPage, choicePage, directoryPage, IDP_NAME } from './pages.js';
import type { Change, Provisioning } from './provisioning.js';
import type { ScimClient } from './scim-client.js';
import { nameParts, type Staff } from './staff.js';

export interface IdpSite {
  url: string;
  saml: TestIdp;
  /** The one service provider that it answers. */
  acsUrl: string;
  staff: Staff;
  scim: ScimClient;
  provisioning: Provisioning;
}

const newPerson = {
  body: {
    type: 'object',
    required: ['name'],
    properties: { name: { type: 'string', maxLength: 60, pattern: '^\\s*[^\\s\\p{Cc}]\\P{Cc}*$' } },
  },
};

export function idpRoutes(server: FastifyInstance, site: IdpSite): void {
  const { saml, staff, scim, provisioning } = site;

  function authnRequestIn({ url }: FastifyRequest): Incoming {
    try {
      const message = readMessage({ url: site.url + url });
      if (message.acsUrl === site.acsUrl) return message;
    } catch {
      // Refused below.
    }
    throw Object.assign(new Error('This is no sign-in request from the demo’s Kedge.'), { statusCode: 400 });
  }

  server.get('/', (_, reply) => sendPage(reply, IDP_NAME, directoryPage(staff.all, scim.log)));

  server.post<{ Body: { name: string } }>('/people', { schema: newPerson }, ({ body }, reply) => {
    staff.hire(body.name.trim());
    return reply.code(204).send();
  });

  server.post<{ Params: { id: string; change: Change } }>(
    '/people/:id/:change',
    async ({ params }, reply) => {
      const employee = staff.find(params.id);
      if (!employee) return reply.callNotFound();
      await provisioning.push(employee, params.change);
      return reply.code(204).send();
    },
  );

  server.get('/sso', (request, reply) => {
    authnRequestIn(request);
    return sendPage(reply, `Sign in: ${IDP_NAME}`, choicePage(staff.all));
  });

  server.post<{ Body?: { id?: string } }>('/sso', async (request, reply) => {
    const employee = staff.find(request.body?.id ?? '');
    if (!employee) return reply.callNotFound();
    const { name, email, group } = employee;
    // Like most IdPs it says less at sign-in than over SCIM: there is no title here.
    const attributes = { email, displayName: name, ...nameParts(employee), groups: group };
    const form = await saml.answer(authnRequestIn(request), { nameId: email, attributes });
    return sendPage(reply, 'Signing you in', answerPage(form));
  });
}
