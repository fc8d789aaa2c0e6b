import { Injectable } from '@nestjs/common';
import type { Fields, ScimStatement } from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import type { Transaction } from '#libs/database';
import type { ScimDocument } from './scim/contract.js';

/** The directory stores SCIM documents without knowing their format. libs/scim translates through this. */
export interface ScimView {
  /** What a stored or written user says, under the connection's anchor, pin and attribute mapping. */
  read(document: ScimDocument, connection: Connection): ScimStatement;
  /** What SCIM is shown of an account that it has not claimed: the anchor and the profile, without roles. */
  show(anchor: string, fields: Fields, connection: Connection): ScimDocument;
  /** The values that look-ups are indexed by, as written. The directory folds all but `externalId`. */
  keys(document: ScimDocument): {
    userName: string;
    externalId: string | null;
    displayName: string | null;
    emails: string[];
  };
}

export type PeopleListener = (tx: Transaction, personIds: string[]) => void | Promise<void>;

/** Where the libs above the directory plug in, from their `onModuleInit`. Listeners run in the write's transaction. */
@Injectable()
export class DirectoryPorts {
  scimView: ScimView | undefined;
  /** These people were suspended, deleted, merged away or moved to another connection: end their sessions. */
  readonly accessEnded: PeopleListener[] = [];
  /** Remove whatever is stored about these people. `anchors` are their names, for rows that carry no user id. */
  readonly erased: ((
    tx: Transaction,
    person: { id: string; connectionId: string; anchors: string[] },
  ) => Promise<void>)[] = [];
}
