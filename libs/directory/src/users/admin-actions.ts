import { Injectable } from '@nestjs/common';
import type { z } from 'zod';
import type { Actor } from '#libs/api';
import {
  anchorOf,
  anchorValueOf,
  decideNewAccount,
  deleteAccount,
  erase,
  lookupKeys,
  merge,
  override,
  releaseFromScim,
  relink,
  resume,
  suspend,
  type AdminDecision,
  type Context,
  type Person,
} from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import { Database, RaceLost } from '#libs/database';
import { emit } from '#libs/events';
import { found } from '#libs/failures';
import { failureOf } from '../failures.js';
import { eventsOf } from '../store/change-events.js';
import { Units, type Unit } from '../store/unit.js';
import { Accounts } from './accounts.js';
import { eraseTraces, lockMergedInto } from './erasure.js';
import { newAccountOf, statedFields } from './person-input.js';
import type { newUserSchema, overridesSchema, User } from './user-schemas.js';

/** The user event that one of these causes names its actor, and leaves nothing more to say. */
const SELF_EVIDENT = ['create', 'suspend', 'resume', 'delete', 'merge'];

interface Target {
  unit: Unit;
  connection: Connection;
  person: Person;
  context: Context;
}

/** What an admin can do to one account. Each change is in the audit trail, even if the account looks the same after it. */
@Injectable()
export class AdminActions {
  constructor(
    private readonly database: Database,
    private readonly units: Units,
    private readonly accounts: Accounts,
  ) {}

  create(input: z.output<typeof newUserSchema>, actor: Actor): Promise<User> {
    const account = { ...newAccountOf(input), role: input.role, allowSharedEmail: input.allowSharedEmail };
    return this.database.transaction(async (tx) => {
      const unit = this.units.begin(tx, actor);
      const read = await unit.enter(input.connectionId);
      const keys = lookupKeys(anchorOf(anchorValueOf(account, read.policy), unit.context(read)));
      const { connection, known } = await unit.find(read, {
        keys,
        emails: [account.fields.email],
        appIds: [account.externalId],
      });
      return this.conclude(
        unit,
        'create',
        decideNewAccount(account, 'admin', unit.context(connection, known)),
      );
    });
  }

  suspend(id: string, actor: Actor): Promise<User> {
    return this.act(id, actor, 'suspend', ({ person }) => suspend(person));
  }

  resume(id: string, actor: Actor): Promise<User> {
    return this.act(id, actor, 'resume', ({ person, context }) => resume(person, context));
  }

  override(id: string, input: z.output<typeof overridesSchema>, actor: Actor): Promise<User> {
    const patch = { fields: Object.fromEntries(statedFields(input)), groups: input.groups, role: input.role };
    return this.act(id, actor, 'override', ({ person, context }) => override(person, patch, context), input);
  }

  relink(id: string, input: { anchor: string; resetPins: boolean }, actor: Actor): Promise<User> {
    const decide = async ({ unit, connection, person, context }: Target): Promise<AdminDecision> => {
      const { known } = await unit.find(connection, { keys: lookupKeys(anchorOf(input.anchor, context)) });
      return relink(person, input.anchor, input.resetPins, { ...context, known });
    };
    return this.act(id, actor, 'relink', decide, input);
  }

  /** Merges `otherId` into `id`, which survives. */
  merge(id: string, otherId: string, actor: Actor): Promise<User> {
    const decide = async ({ unit, connection, person, context }: Target): Promise<AdminDecision> =>
      merge(
        person,
        found((await unit.byIds(connection.organizationId, [otherId]))[0], 'user to merge'),
        context,
      );
    return this.act(id, actor, 'merge', decide, { userId: otherId });
  }

  release(id: string, actor: Actor): Promise<User> {
    return this.act(id, actor, 'release', ({ person, context }) => releaseFromScim(person, context));
  }

  delete(id: string, actor: Actor): Promise<User> {
    return this.act(id, actor, 'delete', ({ person, context }) => deleteAccount(person, context));
  }

  erase(id: string, actor: Actor): Promise<User> {
    return this.withTarget(id, actor, async ({ unit, connection, person, context }) => {
      unit.tx.allowSeconds(600);
      const merged = await lockMergedInto(unit, connection.organizationId, person.id);
      await unit.save(merged.flatMap((record) => erase(record, context).people));
      const user = await this.conclude(unit, 'erase', erase(person, context));
      await eraseTraces(unit, [person, ...merged]);
      return user;
    });
  }

  private act(
    id: string,
    actor: Actor,
    action: string,
    decide: (target: Target) => AdminDecision | Promise<AdminDecision>,
    input?: object,
  ): Promise<User> {
    return this.withTarget(id, actor, async (target) =>
      this.conclude(target.unit, action, await decide(target), input),
    );
  }

  private withTarget(id: string, actor: Actor, work: (target: Target) => Promise<User>): Promise<User> {
    return this.database.transaction(async (tx) => {
      const unit = this.units.begin(tx, actor);
      const user = await this.accounts.get(id, tx);
      const connection = await unit.enter(user.connectionId);
      const [person] = await unit.byIds(user.organizationId, [user.id]);
      if (person?.connectionId !== connection.id || person.mergedInto) throw new RaceLost();
      return work({ unit, connection, person, context: unit.context(connection) });
    });
  }

  private async conclude(
    unit: Unit,
    action: string,
    decision: AdminDecision<string>,
    input?: object,
  ): Promise<User> {
    if (decision.refusal) throw failureOf(decision.refusal);
    const changes = await unit.save(decision.people);
    const { id: userId, organizationId, connectionId } = unit.record(decision.people[0].id).account;
    const event = {
      type: 'admin.action' as const,
      actor: unit.actor,
      organizationId,
      connectionId,
      userId,
      data: { action, input },
    };
    const reported = SELF_EVIDENT.includes(action) && eventsOf(changes, unit.actor).length > 0;
    if (changes.length && !reported) emit(unit.tx, [event]);
    return this.accounts.get(userId, unit.tx);
  }
}
