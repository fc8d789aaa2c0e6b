import { fileURLToPath } from 'node:url';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';

/** Where Vite leaves the console: dist/console. */
export const BUNDLE = new URL('../../../../console/', import.meta.url);

/** Each file's name holds a hash of its content, so a browser never needs to ask for it again. */
export function serveAssets(fastify: FastifyInstance): void {
  void fastify.register(fastifyStatic, {
    root: fileURLToPath(new URL('assets', BUNDLE)),
    prefix: '/console/assets/',
    index: false,
    decorateReply: false,
    preCompressed: true,
    immutable: true,
    maxAge: '365d',
  });
}
