import type { IncomingMessage } from 'node:http';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteShorthandOptions } from 'fastify';
import { findJsonFault } from '#libs/failures';
import { failScim, LIMITS } from '#libs/scim-schema';
import { readJson } from '../normalise/body.js';
import { SCIM_PREFIX } from './base-url.js';
import { errorReply } from './errors.js';
import { giveWayIfLarge, textOf, type ScimReply } from './exchange.js';
import { Gate } from './gate.js';
import { Places } from './places.js';
import { Router } from './router.js';

/** The route constraint of requests below a previous provider's base URL. Any route with a path of its own goes first. */
const AT_KEPT_BASE = { keptScimBase: 'yes' };

function keptBaseConstraint(places: Places): Parameters<FastifyInstance['addConstraintStrategy']>[0] {
  const { keptScimBase: yes } = AT_KEPT_BASE;
  // With three parameters, the router waits for `done`.
  const derive = (
    { url = '', headers }: IncomingMessage,
    _context: unknown,
    done: (error: null, value?: string) => void,
  ): void => {
    const kept = places.isKept(url, !/^(basic |$)/i.test(headers.authorization ?? ''));
    if (!kept) return done(null);
    // Without the database, whichever route takes the request answers 503.
    void kept.catch(() => true).then((isKept) => done(null, isKept ? yes : undefined));
  };
  return {
    name: 'keptScimBase',
    storage: () => new Map(),
    deriveConstraint: derive as never,
  };
}

function sendReply(reply: FastifyReply, answer: ScimReply): void {
  reply.status(answer.status).headers(answer.headers ?? {});
  if (answer.body) reply.type('application/scim+json; charset=utf-8');
  reply.send(textOf(answer));
}

/**
 * One route takes everything below the prefix, as IdPs vary the letter case and the slashes of a path. It is Fastify's
 * own: Nest's guards, pipes and filters would have nothing to do here.
 */
@Injectable()
export class ScimRoutes implements OnModuleInit {
  private readonly fastify: FastifyInstance;

  constructor(
    host: HttpAdapterHost,
    private readonly gate: Gate,
    private readonly router: Router,
    places: Places,
  ) {
    this.fastify = host.httpAdapter.getInstance();
    this.fastify.decorateRequest('scim', undefined);
    this.fastify.addConstraintStrategy(keptBaseConstraint(places));
  }

  onModuleInit(): void {
    const options: RouteShorthandOptions = {
      bodyLimit: LIMITS.bodyBytes,
      onRequest: (request) => this.gate.admit(request),
      errorHandler: (error, { scim }, reply) => {
        // Fastify hangs up on an oversize body, and a client that is still sending would never read the 413.
        reply.removeHeader('connection');
        sendReply(reply, scim ? this.router.refuse(scim, error) : errorReply(error));
      },
    };
    const handler = (request: FastifyRequest, reply: FastifyReply): void =>
      void this.serve(request)
        .then((answer) => sendReply(reply, answer))
        .catch((error: unknown) => void reply.send(error));
    this.fastify.all(`${SCIM_PREFIX}/*`, options, handler);
    this.fastify.all('/*', { ...options, constraints: AT_KEPT_BASE }, handler);
  }

  private async serve({ scim, body, headers }: FastifyRequest): Promise<ScimReply> {
    if (!scim) throw new Error('A SCIM request did not pass the gate.');
    scim.bodyBytes = Buffer.isBuffer(body) ? body.length : 0;
    try {
      if (scim.method !== 'DELETE') scim.body = readJson(body, headers['content-type']);
    } catch (error) {
      return this.router.refuse(scim, error);
    }
    await giveWayIfLarge(scim);
    const fault = findJsonFault(scim.body);
    await giveWayIfLarge(scim);
    if (fault) return this.router.refuseAllButCuts(scim, failScim('invalidValue', fault), { logBody: false });
    return this.router.serve(scim);
  }
}
