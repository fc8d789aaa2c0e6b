import { Controller, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { defineRoute, Endpoint, Parsed, type Input, type Output } from '#libs/api';
import { BrowserEntry, sessionSchema } from './browser-entry.js';

const shared = { tag: 'Session', path: '/session' } as const;

const create = defineRoute({
  ...shared,
  id: 'createSession',
  method: 'POST',
  summary: 'Exchange a link or a token for a session cookie',
  access: 'public',
  status: 201,
  body: z.strictObject({
    token: z
      .string()
      .trim()
      .min(1)
      .max(4096)
      .transform((text) => text.replace(/^https?:\/\/\S+\/console\/enter#/, ''))
      .describe('The admin token, an API key, or a console or portal link: whole, or the part after #.'),
  }),
  response: sessionSchema,
});

const read = defineRoute({
  ...shared,
  id: 'getSession',
  method: 'GET',
  summary: 'Say who is calling',
  access: 'caller',
  response: sessionSchema,
});

const end = defineRoute({
  ...shared,
  id: 'deleteSession',
  method: 'DELETE',
  summary: 'End the session',
  access: 'caller',
  readOnly: true,
});

@Controller()
export class SessionController {
  constructor(private readonly entry: BrowserEntry) {}

  @Endpoint(create)
  create(
    @Parsed() { body }: Input<typeof create>,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Output<typeof create> {
    return this.entry.enter(body.token, reply);
  }

  @Endpoint(read)
  read(@Parsed() { caller }: Input<typeof read>, @Req() request: FastifyRequest): Output<typeof read> {
    return this.entry.present(caller, request);
  }

  @Endpoint(end)
  end(@Res({ passthrough: true }) reply: FastifyReply): Output<typeof end> {
    return this.entry.leave(reply);
  }
}
