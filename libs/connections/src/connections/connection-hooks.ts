import { Injectable } from '@nestjs/common';
import type { Actor } from '#libs/api';
import type { Transaction } from '#libs/database';
import type { Connection } from '../connection.js';

export interface ChangeContext {
  actor: Actor;
  /** The change is part of an anchor migration, which moves the records along with it. */
  migration: boolean;
}

/** Lets the libs above this one take part in a change. Hooks run under the connection's lock; a throw undoes it all. */
@Injectable()
export class ConnectionHooks {
  /** Run once `after` is saved, also when it was the organization or a verified domain that changed. */
  readonly changed: ((
    tx: Transaction,
    before: Connection,
    after: Connection,
    context: ChangeContext,
  ) => Promise<void>)[] = [];

  /** Run before a connection, or its organization, is deleted. */
  readonly deleting: ((tx: Transaction, connection: Connection, actor: Actor) => Promise<void>)[] = [];
}
