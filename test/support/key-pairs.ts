import { createPrivateKey, createPublicKey, generateKeyPairSync } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createKeyPair, type KeyPair } from '../../apps/demo/src/idp/index.js';

/** Takes the pair from an earlier file of this run, or leaves it for the later ones. */
async function sharedPair(folder: string, name: string): Promise<KeyPair> {
  const file = join(folder, `keys-${encodeURIComponent(name)}.json`);
  if (existsSync(file)) {
    const { certificate, privateKey } = JSON.parse(readFileSync(file, 'utf8'));
    return { certificate, privateKey: createPrivateKey(privateKey) };
  }
  const pair = await createKeyPair();
  const privateKey = pair.privateKey.export({ type: 'pkcs8', format: 'pem' });
  // Another worker must never read half of it.
  const draft = `${file}.${process.pid}`;
  writeFileSync(draft, JSON.stringify({ ...pair, privateKey }));
  renameSync(draft, file);
  return pair;
}

const pairs = new Map<string, Promise<KeyPair>>();

/** The same key pair for the same name, since making one takes a while. */
export function keysNamed(name: string) {
  const folder = process.env.TEST_RUN_FOLDER;
  if (!pairs.has(name)) pairs.set(name, folder ? sharedPair(folder, name) : createKeyPair());
  return pairs.get(name)!;
}

/** Read back from PEM. Node.js 20 can deadlock when it exports a key that `generateKeyPairSync` has just returned. */
export function newKeyPair(type: 'rsa' | 'ec') {
  const privateKeyEncoding = { type: 'pkcs8', format: 'pem' } as const;
  const options = { modulusLength: 2048, namedCurve: 'P-256', privateKeyEncoding };
  const privateKey = createPrivateKey(generateKeyPairSync(type as 'rsa', options).privateKey);
  return { privateKey, publicKey: createPublicKey(privateKey) };
}
