import { EventEmitter } from 'node:events';
import type { Application } from '../application/application.js';
import { kedgeApi, type KedgeApi } from '../application/kedge-api.js';
import { logoutRoutes } from '../application/logout.js';
import { passwordRoutes } from '../application/password.js';
import { Sessions } from '../application/sessions.js';
import { discoverKedge, signInRoutes } from '../application/sign-in.js';
import { webhookRoutes } from '../application/webhooks.js';
import { Arrivals } from '../guide/arrivals.js';
import { Handover } from '../guide/handover.js';
import { guideRoutes } from '../guide/routes.js';
import { Provisioning } from '../idp-site/provisioning.js';
import { idpRoutes, type IdpSite } from '../idp-site/routes.js';
import { ScimClient } from '../idp-site/scim-client.js';
import { Staff } from '../idp-site/staff.js';
import { createKeyPair, TestIdp } from '../idp/index.js';
import { createSite } from '../web/site.js';
import { BREAK_GLASS } from './break-glass.js';
import type { KedgeProcess } from './kedge-process.js';
import { freePort } from './ports.js';
import { registerApplication, registerCustomer, removeEarlierRun } from './registration.js';

async function createApplication(operator: KedgeApi, kedgeUrl: string, url: string): Promise<Application> {
  const { app, webhookSecret, apiKey } = await registerApplication(operator, url);
  return {
    url,
    appId: app.id,
    oidc: await discoverKedge(kedgeUrl, app),
    webhookSecret,
    kedge: kedgeApi(kedgeUrl, apiKey),
    accounts: new Map(),
    sessions: new Sessions(),
    checkPassword: async (email, password) =>
      email === BREAK_GLASS.email && password === BREAK_GLASS.password,
    arrivals: new EventEmitter(),
  };
}

async function createIdp(operator: KedgeApi, url: string): Promise<IdpSite & { connectionId: string }> {
  const keys = await createKeyPair();
  const saml = new TestIdp({ entityId: url, ssoUrl: `${url}/sso`, bindings: ['redirect'], keys });
  const { connectionId, acsUrl, scim: access } = await registerCustomer(operator, saml.metadata());
  const scim = new ScimClient(access);
  return { url, saml, connectionId, acsUrl, staff: new Staff(), scim, provisioning: new Provisioning(scim) };
}

/** Registers the application and the IdP with Kedge, serves both, and returns the application's URL. */
export async function openSites({ url: kedgeUrl, adminToken }: KedgeProcess, port: number): Promise<string> {
  const kedge = kedgeApi(kedgeUrl, adminToken);
  await removeEarlierRun(kedge);

  const [applicationPort, idpPort] = await Promise.all([freePort(port), freePort()]);
  // To a browser `localhost` is another site than 127.0.0.1, so cookies behave as they do with a real IdP.
  const [url, idpUrl] = [`http://127.0.0.1:${applicationPort}`, `http://localhost:${idpPort}`];
  const [application, idp] = await Promise.all([
    createApplication(kedge, kedgeUrl, url),
    createIdp(kedge, idpUrl),
  ]);

  const idpServer = await createSite(idpUrl, url);
  idpRoutes(idpServer, idp);
  await idpServer.listen({ host: 'localhost', port: idpPort });

  const server = await createSite(url, idpUrl);
  for (const routes of [signInRoutes, logoutRoutes, webhookRoutes, passwordRoutes])
    routes(server, application);
  const { connectionId, staff } = idp;
  const [arrivals, handover] = [new Arrivals(application), new Handover(kedge, connectionId)];
  guideRoutes(server, { application, arrivals, handover, staff, kedge, connectionId }, idp);
  await server.listen({ host: '127.0.0.1', port: applicationPort });
  return url;
}
