import { unescape } from 'node:querystring';
import { Controller, Param, Post, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Protocol } from '#libs/api';
import { SCIM_PREFIX, TOKEN_PATH } from '../protocol/base-url.js';
import { ACCESS_TOKEN_SECONDS, AccessTokens } from './access-tokens.js';
import { Authenticator } from './authenticator.js';

type Answer = [status: number, body: object];

const refusal = (status: number, error: string, description: string): Answer => [
  status,
  { error, error_description: description },
];

/** RFC 6749 §2.3.1: HTTP Basic, or else the form. */
function clientOf(authorization: string | undefined, form: URLSearchParams): [id: string, secret: string] {
  const basic = /^basic\s+(\S+)/i.exec(authorization ?? '')?.[1];
  const [id, secret] = basic
    ? Buffer.from(basic, 'base64')
        .toString()
        .split(':')
        .map((part) => unescape(part))
    : [form.get('client_id'), form.get('client_secret')];
  return [id?.trim() ?? '', secret?.trim() ?? ''];
}

/** The client credentials grant (RFC 6749 §4.4). */
@Protocol()
@Controller()
export class TokenController {
  constructor(
    private readonly authenticator: Authenticator,
    private readonly accessTokens: AccessTokens,
  ) {}

  @Post(`${SCIM_PREFIX}/:connectionId${TOKEN_PATH}`)
  async issue(
    @Param('connectionId') connectionId: string,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const [status, body] = await this.answer(connectionId, request);
    if (status === 401) reply.header('www-authenticate', 'Basic realm="SCIM"');
    reply.status(status).headers({ 'cache-control': 'no-store', pragma: 'no-cache' }).send(body);
  }

  private async answer(connectionId: string, { body, headers }: FastifyRequest): Promise<Answer> {
    const form = new URLSearchParams(Buffer.isBuffer(body) ? body.toString() : '');
    const grant = form.get('grant_type');
    if (grant !== 'client_credentials') {
      const error = grant ? 'unsupported_grant_type' : 'invalid_request';
      return refusal(400, error, 'Send a form with grant_type=client_credentials.');
    }
    const [id, secret] = clientOf(headers.authorization, form);
    const client = await this.authenticator.client(connectionId, id, secret);
    if (!client)
      return refusal(401, 'invalid_client', 'The client id or secret is wrong, revoked or expired.');

    const now = Date.now();
    const expiresAt = Math.min(now + ACCESS_TOKEN_SECONDS * 1000, client.expiresAt?.getTime() ?? Infinity);
    const lifetime = Math.floor((expiresAt - now) / 1000);
    return [
      200,
      { access_token: this.accessTokens.issue(id, expiresAt), token_type: 'Bearer', expires_in: lifetime },
    ];
  }
}
