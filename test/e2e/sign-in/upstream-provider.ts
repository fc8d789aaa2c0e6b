import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { decodeJwt, SignJWT } from 'jose';
import Provider from 'oidc-provider';
import { newKeyPair } from '../../support/key-pairs.js';

export const CLIENT = { clientId: 'kedge', clientSecret: 'a secret~with+odd/characters' };

const newKey = () => newKeyPair('rsa').privateKey;

/** What the next sign-in at the provider does. */
export interface Script {
  /** Given at userinfo only, as the code flow's default is. */
  claims?: Record<string, unknown>;
  /** Written over the ID token, which is then signed again. */
  idToken?: Record<string, unknown>;
  signWithUnpublishedKey?: boolean;
  deny?: boolean;
}

/** A customer's OpenID provider: the real oidc-provider on loopback, where the person is always `subject-1`. */
export async function startUpstream(redirectUris = /\/oidc\/[\w-]+\/callback$/, host = '127.0.0.1') {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const issuer = `http://${host}:${(server.address() as AddressInfo).port}`;
  const [key, unpublished] = [newKey(), newKey()];
  const upstream = {
    issuer,
    script: {} as Script,
    stop: () => (server.closeAllConnections(), server.close()),
  };

  const provider = new Provider(issuer, {
    clients: [
      {
        client_id: CLIENT.clientId,
        client_secret: CLIENT.clientSecret,
        redirect_uris: ['https://unused.test/'],
      },
    ],
    jwks: { keys: [{ ...key.export({ format: 'jwk' }), kid: 'one' }] },
    pkce: { required: () => true },
    claims: { email: ['email', 'email_verified'], profile: ['given_name', 'groups', 'address', 'hd'] },
    features: { devInteractions: { enabled: false } },
    ttl: { AccessToken: 60, Grant: 60, IdToken: 60, Interaction: 60, Session: 60 },
    findAccount: (_ctx, sub) => ({ accountId: sub, claims: () => ({ ...upstream.script.claims, sub }) }),
  });
  // Each test has a connection, and so a redirect URI, of its own.
  provider.Client.prototype.redirectUriAllowed = (uri) => redirectUris.test(uri);

  provider.use(async (ctx, next) => {
    const { deny, idToken, signWithUnpublishedKey } = upstream.script;
    if (ctx.path.startsWith('/interaction/')) {
      const grant = new provider.Grant({ accountId: 'subject-1', clientId: CLIENT.clientId });
      grant.addOIDCScope('openid email profile');
      const signedIn = { login: { accountId: 'subject-1' }, consent: { grantId: await grant.save() } };
      const denied = { error: 'access_denied', error_description: 'not assigned' };
      return ctx.redirect(await provider.interactionResult(ctx.req, ctx.res, deny ? denied : signedIn));
    }
    await next();
    const body = ctx.body as { id_token?: string } | undefined;
    if (!body?.id_token || !(idToken || signWithUnpublishedKey)) return;
    body.id_token = await new SignJWT({ ...decodeJwt(body.id_token), ...idToken })
      .setProtectedHeader({ alg: 'RS256', kid: 'one' })
      .sign(signWithUnpublishedKey ? unpublished : key);
  });
  server.on('request', provider.callback());
  return upstream;
}
