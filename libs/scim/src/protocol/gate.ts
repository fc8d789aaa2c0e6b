import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Authenticator } from '../credentials/authenticator.js';
import { readUrl } from '../normalise/url.js';
import type { ScimRequest } from './exchange.js';
import { RateLimiter } from './rate-limiter.js';

declare module 'fastify' {
  interface FastifyRequest {
    scim?: ScimRequest;
  }
}

/** Checks the token and the rate before a body is read. */
@Injectable()
export class Gate {
  constructor(
    private readonly authenticator: Authenticator,
    private readonly limiter: RateLimiter,
  ) {}

  /** Sets `request.scim` as soon as the token is accepted, so that a refusal for the rate is counted. */
  async admit(request: FastifyRequest): Promise<void> {
    const { method, headers } = request;
    const startedAt = Date.now();
    const { segments: path, query } = readUrl(request.url);
    const caller = await this.authenticator.authenticate({ path, method, startedAt }, headers.authorization);
    request.scim = {
      method: method === 'HEAD' ? 'GET' : method,
      query,
      ifMatch: headers['if-match'],
      ifNoneMatch: headers['if-none-match'],
      startedAt,
      ...caller,
    };
    this.limiter.admit(caller.connection.id);
  }
}
