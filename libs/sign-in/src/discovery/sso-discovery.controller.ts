import { Controller } from '@nestjs/common';
import { defineRoute, Endpoint, Parsed, type Input, type Output } from '#libs/api';
import { ssoAnswerSchema, SsoDiscovery, ssoQuestionSchema } from './sso-discovery.js';

const discover = defineRoute({
  id: 'discoverSso',
  method: 'POST',
  path: '/sso-discovery',
  tag: 'Sign-ins',
  summary: 'Ask whether an address must, or can, use single sign-on',
  access: 'operator',
  readOnly: true,
  body: ssoQuestionSchema,
  response: ssoAnswerSchema,
});

@Controller()
export class SsoDiscoveryController {
  constructor(private readonly discovery: SsoDiscovery) {}

  @Endpoint(discover)
  discover(@Parsed() { body }: Input<typeof discover>): Output<typeof discover> {
    return this.discovery.discover(body);
  }
}
