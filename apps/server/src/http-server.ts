import { randomUUID } from 'node:crypto';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { receiveBodies } from '#libs/api';
import { log } from '#libs/telemetry';
import { AppModule, type Platform } from './app.module.js';

export async function createHttpServer(platform: Platform): Promise<NestFastifyApplication> {
  const adapter = new FastifyAdapter({
    loggerInstance: log,
    disableRequestLogging: true,
    genReqId: () => randomUUID(),
    routerOptions: { ignoreTrailingSlash: true },
  });
  receiveBodies(adapter.getInstance());
  const app = await NestFactory.create<NestFastifyApplication>(AppModule.on(platform), adapter, {
    bodyParser: false,
    logger: ['error'],
    abortOnError: false,
  });
  return app.init();
}
