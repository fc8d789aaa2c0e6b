import { createRequire } from 'node:module';

/** The path is that from dist/apps/server/src, where this runs. */
export const { version } = createRequire(import.meta.url)('../../../../package.json') as { version: string };
