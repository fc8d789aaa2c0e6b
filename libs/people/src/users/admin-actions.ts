import { Injectable } from '@nestjs/common';
import type { z } from 'zod';
import { reaches, type Caller } from '#libs/api';
import { isEmail, type Person } from '#libs/arbiter';
import { Connections } from '#libs/connections';
import { Database, type Transaction } from '#libs/database';
import {
  Accounts,
  Directory,
  Effects,
  type AdminAction,
  type Command,
  type Effect,
  type newUserSchema,
  type User,
} from '#libs/directory';
import { fail } from '#libs/failures';
import { eraseMirrors } from '#libs/pull';
import { RequestLog } from '#libs/scim';
import { eraseSignIns, namesOfPerson } from '#libs/sign-in';
import { newAccountOf } from './person-input.js';

const SEARCH_SECONDS = 600;

/** Takes what an admin does to one account to the directory, and answers with the account. */
@Injectable()
export class AdminActions {
  constructor(
    private readonly database: Database,
    private readonly directory: Directory,
    private readonly accounts: Accounts,
    private readonly connections: Connections,
    private readonly scimLog: RequestLog,
  ) {}

  async create(input: z.output<typeof newUserSchema>, caller: Caller): Promise<User> {
    const command = await this.creationOf(input, caller);
    const { organizationId } = command.connection;
    const { userId } = await this.directory.applyOne(organizationId, command);
    return this.accounts.get(organizationId, userId);
  }

  async previewCreation(input: z.output<typeof newUserSchema>, caller: Caller): Promise<Effect> {
    const command = await this.creationOf(input, caller);
    return this.rehearse(command.connection.organizationId, command);
  }

  async preview(
    userId: string,
    { actor, organizationId: scope }: Caller,
    action: AdminAction,
  ): Promise<Effect> {
    const { organizationId } = await this.accounts.get(scope, userId);
    return this.rehearse(organizationId, { type: 'actOnAccount', userId, action, actor });
  }

  async act(
    userId: string,
    { actor, organizationId: scope }: Caller,
    action: AdminAction,
    input?: object,
  ): Promise<User> {
    const { organizationId } = await this.accounts.get(scope, userId);
    await this.directory.applyOne(organizationId, { type: 'actOnAccount', userId, action, input, actor });
    return this.accounts.get(organizationId, userId);
  }

  /**
   * The directory erases its own records, reviews and events. Searching the logs takes long, so it is not done under its
   * locks. It comes first, as the names are lost if the replica stops, and again for what has been logged meanwhile.
   */
  async erase(userId: string, { actor, organizationId: scope }: Caller): Promise<User> {
    const { organizationId } = await this.accounts.get(scope, userId);
    const known = await this.directory.applyOne(
      organizationId,
      { type: 'recordsToErase', userId },
      { dryRun: true },
    );
    await this.eraseCopies(organizationId, known);
    const erased = await this.directory.applyOne(organizationId, { type: 'eraseAccount', userId, actor });
    await this.eraseCopies(organizationId, erased);
    return this.accounts.get(organizationId, userId);
  }

  private eraseCopies(organizationId: string, people: Person[]): Promise<void> {
    const search = async (tx: Transaction): Promise<void> => {
      tx.allowSeconds(SEARCH_SECONDS);
      for (const person of people) {
        const [id, names] = [person.id, namesOfPerson(person)];
        eraseSignIns(tx, { organizationId, id, names });
        for (const { connectionId, anchors } of person.links) {
          const known = [...anchors.map(({ value }) => value).filter(Boolean), ...names.filter(isEmail)];
          await this.scimLog.erase(tx, { id, connectionId, anchors: known });
        }
      }
      eraseMirrors(tx, organizationId);
    };
    return this.database.transaction(search, { inTurnOf: organizationId });
  }

  private async creationOf(
    input: z.output<typeof newUserSchema>,
    caller: Caller,
  ): Promise<Command<'createAccount'>> {
    const account = { ...newAccountOf(input), role: input.role, allowSharedEmail: input.allowSharedEmail };
    const connection = await this.connections.get(input.connectionId);
    if (!reaches(caller, connection.organizationId)) throw fail('not_found', 'There is no such connection.');
    return { type: 'createAccount', connection, account, actor: caller.actor };
  }

  private async rehearse(organizationId: string, command: Command): Promise<Effect> {
    const { effect, watch } = new Effects();
    await this.directory.applyOne(organizationId, command, { dryRun: true, watch });
    return effect;
  }
}
