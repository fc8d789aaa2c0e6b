import { migrate } from '#libs/database';
import type { Environment } from '#libs/settings';
import { withStore } from '../store/store.js';

export async function run(env: Environment): Promise<void> {
  const applied = await withStore(env, 'own', ({ url }) => migrate(url));
  for (const name of applied) console.log(`Applied ${name}.`);
  console.log('The database is up to date.');
}
