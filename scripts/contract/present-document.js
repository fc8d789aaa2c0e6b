import 'reflect-metadata';
// Loading the server's modules registers their routes and error codes. Nothing starts.
import '../../dist/apps/server/src/app.module.js';
import { routes } from '#libs/api';
import { buildOpenApi } from '#libs/openapi';

export const COMMITTED = new URL('../../docs/openapi.json', import.meta.url);
export const RELEASED = new URL('../../test/contract/openapi.released.json', import.meta.url);

/** The built server's OpenAPI document, as it is committed. */
export const presentText = `${JSON.stringify(buildOpenApi(routes), null, 2)}\n`;
