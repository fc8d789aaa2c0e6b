import { Controller, Get, Post, Res, UseFilters } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Protocol } from '#libs/api';
import { send } from '../browser/answer.js';
import { Visiting, type Visit } from '../browser/visit.js';
import { AppLogout } from '../logout/app-logout.js';
import { FailurePageFilter } from '../pages/failure.js';
import { PATHS } from '../provider/paths.js';
import { Departures } from './departures.js';

/** Where applications and Kedge's own pages send a browser. */
@Protocol()
@Controller()
@UseFilters(FailurePageFilter)
export class BrowserController {
  constructor(
    private readonly departures: Departures,
    private readonly logouts: AppLogout,
  ) {}

  @Get([PATHS.authorization, PATHS.workEmail])
  async authorize(@Visiting() visit: Visit, @Res() reply: FastifyReply): Promise<void> {
    send(reply, await this.departures.authorize(visit));
  }

  @Post(PATHS.authorization)
  async authorizeByForm(@Visiting() visit: Visit, @Res() reply: FastifyReply): Promise<void> {
    send(reply, await this.departures.authorize(visit));
  }

  @Post(PATHS.workEmail)
  async submitEmail(@Visiting() visit: Visit, @Res() reply: FastifyReply): Promise<void> {
    send(reply, await this.departures.submitEmail(visit));
  }

  @Get(PATHS.test)
  async startTest(@Visiting() visit: Visit, @Res() reply: FastifyReply): Promise<void> {
    send(reply, await this.departures.startTest(visit));
  }

  @Get(PATHS.logout)
  async logOut(@Visiting() visit: Visit, @Res() reply: FastifyReply): Promise<void> {
    send(reply, await this.logouts.logOut(visit));
  }

  @Post(PATHS.logout)
  async logOutByForm(@Visiting() visit: Visit, @Res() reply: FastifyReply): Promise<void> {
    send(reply, await this.logouts.logOut(visit));
  }
}
