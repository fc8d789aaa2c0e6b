import { randomBytes, scrypt } from 'node:crypto';
import { Vault } from './vault.js';

/** KEDGE_SECRET_KEY may be a passphrase, so guessing it from a stolen database has to be slow. */
const COST = { N: 2 ** 15, r: 8, p: 1 };
const PURPOSE = 'data-key';

/** The data key, encrypted under a secret key. It names its own cost, so that a later version can raise it. */
export interface WrappedKey {
  scrypt: typeof COST;
  salt: string;
  sealed: string;
}

const derive = (secretKey: string, salt: string, cost: typeof COST): Promise<Vault> =>
  new Promise((resolve, reject) =>
    scrypt(secretKey, salt, 32, { ...cost, maxmem: 256 * cost.N * cost.r }, (error, key) =>
      error ? reject(error) : resolve(new Vault(key)),
    ),
  );

export const newDataKey = (): Buffer => randomBytes(32);

export async function wrapKey(dataKey: Buffer, secretKey: string): Promise<WrappedKey> {
  const salt = randomBytes(16).toString('base64url');
  const wrapper = await derive(secretKey, salt, COST);
  return { scrypt: COST, salt, sealed: wrapper.seal(PURPOSE, dataKey.toString('base64url')) };
}

/** The data key, or nothing if it was wrapped under another secret key. */
export async function unwrapKey(wrapped: WrappedKey, secretKey: string): Promise<Buffer | undefined> {
  const wrapper = await derive(secretKey, wrapped.salt, wrapped.scrypt);
  try {
    return Buffer.from(wrapper.open(PURPOSE, wrapped.sealed), 'base64url');
  } catch {
    return undefined;
  }
}
