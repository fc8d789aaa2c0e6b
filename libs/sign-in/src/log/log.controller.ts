import { Controller } from '@nestjs/common';
import { defineRoute, Endpoint, pageOf, Parsed, type Input, type Output } from '#libs/api';
import { LogReader } from './log-reader.js';
import { logEntrySchema, logQuerySchema, trafficQuerySchema, trafficSchema } from './schemas.js';

const shared = { tag: 'Sign-ins', method: 'GET', access: { owner: 'connections' } } as const;

const list = defineRoute({
  ...shared,
  id: 'listSignIns',
  path: '/connections/:id/sign-ins',
  summary: "List a connection's sign-in attempts, newest first",
  query: logQuerySchema,
  response: pageOf(logEntrySchema),
});
const get = defineRoute({
  ...shared,
  id: 'getSignIn',
  path: '/connections/:id/sign-ins/:signInId',
  summary: 'Read a sign-in attempt by its reference',
  response: logEntrySchema,
});
const traffic = defineRoute({
  ...shared,
  id: 'getSignInTraffic',
  path: '/connections/:id/sign-in-traffic',
  summary: 'Count accepted and refused sign-ins over time',
  query: trafficQuerySchema,
  response: trafficSchema,
});

@Controller()
export class LogController {
  constructor(private readonly log: LogReader) {}

  @Endpoint(list)
  list(@Parsed() { params, query }: Input<typeof list>): Output<typeof list> {
    return this.log.list(params.id, query);
  }

  @Endpoint(get)
  get(@Parsed() { params }: Input<typeof get>): Output<typeof get> {
    return this.log.get(params.id, params.signInId);
  }

  @Endpoint(traffic)
  traffic(@Parsed() { params, query }: Input<typeof traffic>): Output<typeof traffic> {
    return this.log.traffic(params.id, query);
  }
}
