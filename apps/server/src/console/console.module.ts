import { Module } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { serveAssets } from './assets.js';
import { PageController } from './page.controller.js';

@Module({ controllers: [PageController] })
export class ConsoleModule {
  constructor({ httpAdapter }: HttpAdapterHost) {
    serveAssets(httpAdapter.getInstance<FastifyInstance>());
  }
}
