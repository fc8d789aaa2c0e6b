import { Injectable } from '@nestjs/common';
import {
  anchorOf,
  decideSignIn,
  isClaimed,
  lookupKeys,
  settle,
  type Person,
  type Refusal,
  type SignInDecision,
  type SignInEffect,
  type SignInRefusalCode,
  type SignInStatement,
} from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import { Database, type Transaction } from '#libs/database';
import { accountOf, type Account } from './account.js';
import { Units, type Unit } from './store/unit.js';

export type SignInOutcome =
  { account: Account; effect: SignInEffect } | { refusal: Refusal<SignInRefusalCode>; userId: string | null };

export interface SignInDryRun {
  outcome: 'accepted' | 'refused';
  effect: SignInEffect | null;
  refusal: Refusal<SignInRefusalCode> | null;
  /** The stored record that the sign-in names. */
  userId: string | null;
  /** The account as the sign-in would leave it. */
  account: Account | null;
  /** SCIM has a user with the same anchor. */
  claimedByScim: boolean;
}

/** Takes verified sign-ins into the directory. */
@Injectable()
export class SignIns {
  constructor(
    private readonly database: Database,
    private readonly units: Units,
  ) {}

  /** A refusal may have opened a review, so the transaction must commit either way. It keeps the person locked. */
  async apply(tx: Transaction, read: Connection, statement: SignInStatement): Promise<SignInOutcome> {
    const unit = this.units.begin(tx, { type: 'sign_in', id: read.id });
    const { connection, decision } = await this.decide(unit, read, statement);
    if (decision.refusal) {
      await unit.saveRefusal(connection, decision);
      return { refusal: decision.refusal, userId: decision.personId };
    }
    await unit.save(decision.people);
    return { account: unit.record(decision.people[0].id).account, effect: decision.effect };
  }

  dryRun(read: Connection, statement: SignInStatement): Promise<SignInDryRun> {
    return this.database.transaction(async (tx) => {
      const unit = this.units.begin(tx, { type: 'sign_in', id: read.id });
      const { connection, decision, known } = await this.decide(unit, read, statement);
      const stored = known.find(
        ({ id }) => id === (decision.refusal ? decision.personId : decision.people[0].id),
      );
      const named = { userId: stored?.id ?? null, claimedByScim: stored !== undefined && isClaimed(stored) };
      if (decision.refusal)
        return { outcome: 'refused', effect: null, refusal: decision.refusal, account: null, ...named };
      const account = accountOf(settle(decision.people[0], connection, unit.now), connection);
      return { outcome: 'accepted', effect: decision.effect, refusal: null, account, ...named };
    });
  }

  private async decide(
    unit: Unit,
    read: Connection,
    statement: SignInStatement,
  ): Promise<{ connection: Connection; known: Person[]; decision: SignInDecision }> {
    const keys = lookupKeys(anchorOf(statement.anchor, unit.context(read)), { signIn: statement.pin });
    const { connection, known } = await unit.find(read, { keys, emails: [statement.fields.email] });
    return { connection, known, decision: decideSignIn(statement, unit.context(connection, known)) };
  }
}
