import type { IncomingMessage } from 'node:http';
import type { LoggerService } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { LogController, type FastifyInstance, type FastifyReply } from 'fastify';
import { receiveBodies, sendProblem } from '#libs/api';
import { Jobs } from '#libs/jobs';
import type { Environment, Settings } from '#libs/settings';
import { log } from '#libs/telemetry';
import { AppModule, type Platform } from '../app.module.js';
import { explainListenError } from './address.js';
import { withoutBasePath } from './base-path.js';
import { defaultHeaders } from './headers.js';
import { discardOversizeBody, MAX_HEAD_BYTES, refuseConnection, withLiteralPercents } from './malformed.js';
import { putSignInsFirst } from './precedence.js';
import { serveProbes } from './probes.js';
import { recordRequest, requestIdOf } from './request-log.js';
import { traceRequests } from './request-traces.js';

const nestLogger: LoggerService = {
  log: () => undefined,
  warn: (message: unknown) => log.debug(String(message)),
  error: (err: unknown) => log.error({ err }, 'Nest reported an error'),
};

function createAdapter({ env, basePath }: Settings): FastifyAdapter {
  const { KEDGE_REQUEST_SECONDS, KEDGE_TRUSTED_PROXIES } = env;
  const requestTimeout = KEDGE_REQUEST_SECONDS * 1000;
  return new FastifyAdapter({
    // Kedge has no Nest middleware, and every request would pass that layer.
    skipMiddie: true,
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true, requestIdLogLabel: 'requestId' }),
    genReqId: requestIdOf,
    trustProxy: KEDGE_TRUSTED_PROXIES.length ? KEDGE_TRUSTED_PROXIES : false,
    http: { maxHeaderSize: MAX_HEAD_BYTES, requestTimeout, connectionsCheckingInterval: 1000 },
    requestTimeout,
    // A request that arrives on an open connection during a drain is served, not refused.
    return503OnClosing: false,
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 3 * MAX_HEAD_BYTES },
    rewriteUrl: ({ url = '/' }: IncomingMessage) => withLiteralPercents(withoutBasePath(url, basePath)),
    frameworkErrors: (error: Error, _request: unknown, reply: FastifyReply) => sendProblem(reply, error),
    clientErrorHandler: refuseConnection,
  });
}

export class HttpServer {
  private constructor(
    private readonly app: NestFastifyApplication,
    private readonly fastify: FastifyInstance,
    private readonly env: Environment,
  ) {}

  static async create(platform: Platform): Promise<HttpServer> {
    const { settings, database } = platform;
    const adapter = createAdapter(settings);
    const fastify = adapter.getInstance();
    const setHeaders = defaultHeaders(settings.publicUrl);
    traceRequests(fastify);
    fastify.addHook('onRequest', (_request, reply, done) => (setHeaders(reply), done()));
    fastify.addHook('onResponse', (_request, reply, done) => (recordRequest(reply), done()));
    fastify.addHook('onError', discardOversizeBody);
    putSignInsFirst(fastify);
    receiveBodies(fastify);
    const app = await NestFactory.create<NestFastifyApplication>(AppModule.on(platform), adapter, {
      bodyParser: false,
      logger: nestLogger,
      abortOnError: false,
    });
    await app.init();
    // After Nest has set the error handler, which a route keeps from the moment that it is added.
    serveProbes(fastify, settings, database);
    return new HttpServer(app, fastify, settings.env);
  }

  get jobs(): Jobs {
    return this.app.get(Jobs);
  }

  async listen(): Promise<void> {
    const { level } = log;
    // Fastify announces its address at info level; the welcome does that better.
    if (level === 'info') log.level = 'warn';
    try {
      await this.fastify.listen({ port: this.env.PORT, host: this.env.HOST });
    } catch (error) {
      throw explainListenError(error, this.env);
    } finally {
      log.level = level;
    }
  }

  /** Takes no more connections, and waits for the requests under way. Nest would stop the modules under them first. */
  async drain(): Promise<void> {
    // A connection that was busy at first would otherwise stay open, idle, for its whole keep-alive time.
    const sweep = setInterval(() => this.fastify.server.closeIdleConnections(), 100);
    await this.fastify.close();
    clearInterval(sweep);
  }

  close(): Promise<void> {
    return this.app.close();
  }
}
