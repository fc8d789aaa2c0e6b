import { createConsoleLink } from '#libs/access';
import { requireCurrentSchema } from '#libs/database';
import { publicUrlOf, type Environment } from '#libs/settings';
import { withDatabase, withStore } from '../store/store.js';

export const run = (env: Environment): Promise<void> =>
  withStore(env, 'visit', async (store) => {
    await requireCurrentSchema(store.url);
    console.log(await withDatabase(env, store, (database) => createConsoleLink(database, publicUrlOf(env))));
  });
