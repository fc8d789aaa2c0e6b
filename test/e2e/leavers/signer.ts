import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { SignJWT } from 'jose';
import { newKeyPair } from '../../support/key-pairs.js';

export const seconds = (offset = 0) => Math.floor(Date.now() / 1000) + offset;
export const newKey = () => ({ kid: randomUUID(), ...newKeyPair('ec') });

export const signJwt = (key, claims: object, header: object = {}) =>
  new SignJWT({ iat: seconds(), jti: randomUUID(), ...claims })
    .setProtectedHeader({ alg: 'ES256', kid: key.kid, ...header })
    .sign(key.privateKey);

/** A sender of JWTs, whose keys are served on loopback. As an OpenID provider, it gives each code back as the ID token. */
export async function startSigner() {
  const keys = [newKey()];
  const server = createServer(async (request, response) => {
    const published = keys.map(({ kid, publicKey }) => ({ ...publicKey.export({ format: 'jwk' }), kid }));
    const code = new URLSearchParams(await text(request)).get('code');
    const body = {
      '/keys': { keys: published },
      '/token': { id_token: code, access_token: 'unused', token_type: 'Bearer' },
      '/.well-known/openid-configuration': {
        issuer: url,
        authorization_endpoint: `${url}/authorize`,
        token_endpoint: `${url}/token`,
        jwks_uri: `${url}/keys`,
        id_token_signing_alg_values_supported: ['ES256'],
      },
    }[request.url!];
    response.writeHead(body ? 200 : 404, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    url,
    keys,
    jwksUri: `${url}/keys`,
    sign: (claims: object, header?: object) => signJwt(keys.at(-1), claims, header),
    stop: () => void server.close().closeAllConnections(),
  };
}

export type Signer = Awaited<ReturnType<typeof startSigner>>;
