import { backUp } from '#libs/database';
import type { Environment } from '#libs/settings';
import type { Arguments } from './arguments.js';
import { withStore } from '../store/store.js';

export const run = (env: Environment, { file, flags }: Arguments): Promise<void> =>
  withStore(env, 'visit', async ({ url, directory }) => {
    // Only generated secrets go in. Those in the environment are the operator's to keep.
    const source = flags.has('without-secrets') ? undefined : directory;
    const secrets = {
      'admin-token': env.KEDGE_ADMIN_TOKEN ? undefined : await source?.readSecret('admin-token'),
      'secret-key': env.KEDGE_SECRET_KEY ? undefined : await source?.readSecret('secret-key'),
    };
    console.log(`Wrote ${await backUp(url, file, secrets)} rows to ${file}.`);
    console.log(
      secrets['secret-key']
        ? 'It holds the secret key, so guard it as you guard the data directory.'
        : 'It does not hold the secret key. Keep that too: a restored Kedge will not start without it.',
    );
  });
