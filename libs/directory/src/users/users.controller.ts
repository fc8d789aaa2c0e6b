import { Controller } from '@nestjs/common';
import { Endpoint, Parsed, type Input, type Output } from '#libs/api';
import { EventFeed } from '#libs/events';
import { Accounts } from './accounts.js';
import { AdminActions } from './admin-actions.js';
import * as route from './user-routes.js';

@Controller()
export class UsersController {
  constructor(
    private readonly accounts: Accounts,
    private readonly actions: AdminActions,
    private readonly feed: EventFeed,
  ) {}

  @Endpoint(route.listUsers)
  list(@Parsed() { query }: Input<typeof route.listUsers>): Output<typeof route.listUsers> {
    return this.accounts.list(query);
  }

  @Endpoint(route.getUser)
  get(@Parsed() { params }: Input<typeof route.getUser>): Output<typeof route.getUser> {
    return this.accounts.get(params.id);
  }

  @Endpoint(route.explainUser)
  explain(@Parsed() { params }: Input<typeof route.explainUser>): Output<typeof route.explainUser> {
    return this.accounts.explain(params.id);
  }

  @Endpoint(route.getUserHistory)
  async history(
    @Parsed() { params, query }: Input<typeof route.getUserHistory>,
  ): Output<typeof route.getUserHistory> {
    return this.feed.read({ ...query, userId: (await this.accounts.get(params.id)).id });
  }

  @Endpoint(route.createUser)
  create(@Parsed() { body, caller }: Input<typeof route.createUser>): Output<typeof route.createUser> {
    return this.actions.create(body, caller.actor);
  }

  @Endpoint(route.suspendUser)
  suspend(@Parsed() { params, caller }: Input<typeof route.suspendUser>): Output<typeof route.suspendUser> {
    return this.actions.suspend(params.id, caller.actor);
  }

  @Endpoint(route.resumeUser)
  resume(@Parsed() { params, caller }: Input<typeof route.resumeUser>): Output<typeof route.resumeUser> {
    return this.actions.resume(params.id, caller.actor);
  }

  @Endpoint(route.releaseUser)
  release(@Parsed() { params, caller }: Input<typeof route.releaseUser>): Output<typeof route.releaseUser> {
    return this.actions.release(params.id, caller.actor);
  }

  @Endpoint(route.eraseUser)
  erase(@Parsed() { params, caller }: Input<typeof route.eraseUser>): Output<typeof route.eraseUser> {
    return this.actions.erase(params.id, caller.actor);
  }

  @Endpoint(route.overrideUser)
  override(
    @Parsed() { params, body, caller }: Input<typeof route.overrideUser>,
  ): Output<typeof route.overrideUser> {
    return this.actions.override(params.id, body, caller.actor);
  }

  @Endpoint(route.relinkUser)
  relink(
    @Parsed() { params, body, caller }: Input<typeof route.relinkUser>,
  ): Output<typeof route.relinkUser> {
    return this.actions.relink(params.id, body, caller.actor);
  }

  @Endpoint(route.mergeUser)
  merge(@Parsed() { params, body, caller }: Input<typeof route.mergeUser>): Output<typeof route.mergeUser> {
    return this.actions.merge(params.id, body.userId, caller.actor);
  }

  @Endpoint(route.deleteUser)
  async delete(
    @Parsed() { params, caller }: Input<typeof route.deleteUser>,
  ): Output<typeof route.deleteUser> {
    await this.actions.delete(params.id, caller.actor);
  }
}
