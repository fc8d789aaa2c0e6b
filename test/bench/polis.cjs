// Ory Polis's library behind the thinnest HTTP server that will do. Its own web application would add to each request.
const cluster = require('node:cluster');
const { generateKeyPairSync } = require('node:crypto');
const { once } = require('node:events');
const { createServer } = require('node:http');
const { createRequire } = require('node:module');
const { join } = require('node:path');
const { text } = require('node:stream/consumers');

const base64 = (key, type) => Buffer.from(key.export({ type, format: 'pem' })).toString('base64');

async function route({ oauthController, directorySyncController }, request) {
  const { pathname, searchParams } = new URL(request.url, 'http://127.0.0.1');
  const [query, body] = [Object.fromEntries(searchParams), await text(request)];
  const form = () => Object.fromEntries(new URLSearchParams(body));
  if (pathname === '/oauth/authorize')
    return { status: 302, location: (await oauthController.authorize(query)).redirect_url };
  if (pathname === '/oauth/saml')
    return { status: 302, location: (await oauthController.samlResponse(form())).redirect_url };
  if (pathname === '/oauth/token') return { status: 200, data: await oauthController.token(form()) };
  const [, , directoryId, resourceType, resourceId] = pathname.split('/');
  return directorySyncController.requests.handle({
    method: request.method,
    body: body ? JSON.parse(body) : undefined,
    directoryId,
    resourceId,
    resourceType: resourceType.toLowerCase(),
    apiSecret: request.headers.authorization.split(' ')[1],
    query,
  });
}

function open({ folder, url, databaseUrl, jwtSigningKeys }) {
  return createRequire(join(folder, 'index.js'))('@boxyhq/saml-jackson').controllers({
    externalUrl: url,
    samlAudience: url,
    samlPath: '/oauth/saml',
    scimPath: '/scim',
    noAnalytics: true,
    // It would log an error for each write that has no webhook.
    logger: { info() {}, warn() {}, error() {} },
    db: { engine: 'sql', type: 'postgres', url: databaseUrl },
    openid: {
      jwsAlg: 'RS256',
      jwtSigningKeys,
    },
  });
}

function serve(polis, { port }) {
  const server = createServer(async (request, response) => {
    const { status, location, data } = await route(polis, request).catch((error) => ({
      status: 500,
      data: error.stack,
    }));
    response
      .writeHead(status, location ? { location } : { 'content-type': 'application/json' })
      .end(JSON.stringify(data));
  });
  server.keepAliveTimeout = 72_000;
  return once(server.listen(port, '127.0.0.1'), 'listening');
}

async function start({ metadataXml, redirectUri, workers, ...given }) {
  const url = `http://127.0.0.1:${given.port}`;
  const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const jwtSigningKeys = { private: base64(privateKey, 'pkcs8'), public: base64(publicKey, 'spki') };
  const shared = { ...given, url, jwtSigningKeys };
  const polis = await open(shared);
  const tenant = { tenant: 'bench.test', product: 'bench', name: 'Bench' };
  const connection = await polis.connectionAPIController.createSAMLConnection({
    ...tenant,
    rawMetadata: metadataXml,
    defaultRedirectUrl: redirectUri,
    redirectUrl: [redirectUri],
  });
  const { data: directory } = await polis.directorySyncController.directories.create({
    ...tenant,
    type: 'okta-scim-v2',
  });

  if (workers === 1) await serve(polis, shared);
  else
    for (let count = 0; count < workers; count++)
      await once(cluster.fork({ POLIS: JSON.stringify(shared) }), 'listening');
  process.send({
    url,
    clientId: connection.clientID,
    clientSecret: connection.clientSecret,
    scimUrl: `${url}/scim/${directory.id}`,
    scimToken: directory.scim.secret,
  });
}

if (cluster.isWorker) {
  const shared = JSON.parse(process.env.POLIS);
  void open(shared).then((polis) => serve(polis, shared));
} else process.once('message', start);
process.once('disconnect', () => process.exit());
