import { Controller } from '@nestjs/common';
import { z } from 'zod';
import { defineRoute, Endpoint, routes } from '#libs/api';
import { buildOpenApi } from './document.js';

const read = defineRoute({
  id: 'getOpenApi',
  method: 'GET',
  path: '/openapi.json',
  tag: 'Reference',
  summary: 'Read this document',
  access: 'public',
  response: z.record(z.string(), z.unknown()),
});

@Controller()
export class OpenApiController {
  private document: object | undefined;

  @Endpoint(read)
  read(): object {
    return (this.document ??= buildOpenApi(routes));
  }
}
