import { Injectable } from '@nestjs/common';
import type { Actor } from '#libs/api';
import {
  fold,
  settle,
  shownAnchor,
  type Context,
  type Person,
  type ReviewContext,
  type ReviewRequest,
} from '#libs/arbiter';
import { connectionLock, ConnectionReader, type Connection } from '#libs/connections';
import { mergeable, newId, type Transaction } from '#libs/database';
import { emit } from '#libs/events';
import { fail, found } from '#libs/failures';
import { Vault } from '#libs/secrets';
import { DirectoryPorts, type ScimView } from '../ports.js';
import { closeObsoleteReviews } from '../reviews/obsolete-reviews.js';
import { openReview } from '../reviews/review-rows.js';
import type { ScimDocument } from '../scim/contract.js';
import { eventsOf } from './change-events.js';
import { altersRecord, changeOf, endsSessions, membershipDelta, sameFacts, type Change } from './change.js';
import {
  BY_APP_IDS,
  BY_EMAILS,
  BY_IDS,
  BY_KEYS,
  lockRecords,
  readRecords,
  userNameKey,
  type Selection,
  type StoredRecord,
} from './records.js';
import { sameJson } from './same-json.js';
import { writeRows } from './write-rows.js';

const ENTER = mergeable(`
  select revision, exists(select from reviews r where r.organization_id = c.organization_id and r.resolution is null) as reviews
  from connections c where id = $1`);

const TOUCH_GROUPS = mergeable(
  "update groups set version = version + 1, updated_at = date_trunc('milliseconds', clock_timestamp()) where id = any((select $1::uuid[])::uuid[])",
);

/** What a write names. Writes that share a key or an email take turns, so that they cannot each create the person. */
export interface Names {
  keys: string[];
  emails?: (string | undefined)[];
  userName?: string;
  /** The application's own. */
  appIds?: (string | undefined)[];
}

export interface SaveOptions {
  /** What SCIM wrote, for the first of the people. */
  document?: ScimDocument;
  /** The caller is changing a group, and raises its version once for all its members. */
  inGroupWrite?: boolean;
  seizeKeys?: boolean;
}

@Injectable()
export class Units {
  constructor(
    readonly connections: ConnectionReader,
    readonly ports: DirectoryPorts,
    private readonly vault: Vault,
  ) {}

  get view(): ScimView {
    if (!this.ports.scimView) throw new Error('The directory needs a SCIM view.');
    return this.ports.scimView;
  }

  begin(tx: Transaction, actor: Actor): Unit {
    return new Unit(tx, actor, this);
  }

  context(connection: Connection, known: Person[] = [], now = new Date()): Context {
    const conceal = (text: string): string => this.vault.keyedHash('anchor', text);
    return { connectionId: connection.id, rules: connection, now, known, newId, conceal };
  }
}

/**
 * One change to the directory: enter the connection, lock and load the people, ask the arbiter, save.
 * Locks are always taken in that order: connection, names, group, people.
 */
export class Unit {
  readonly now = new Date();
  private readonly entered = new Map<string, Promise<Connection>>();
  private readonly locked = new Map<string, { record: StoredRecord; settled: Person }>();
  private reviewsMayBeOpen = false;

  constructor(
    readonly tx: Transaction,
    readonly actor: Actor,
    readonly units: Units,
  ) {}

  /** The connection as it is now. Its rules cannot change until the transaction ends. */
  enter(connectionId: string): Promise<Connection> {
    let entering = this.entered.get(connectionId);
    if (!entering) {
      this.tx.lock([connectionLock(connectionId)], 'shared');
      entering = this.readConnection(connectionId);
      this.entered.set(connectionId, entering);
    }
    return entering;
  }

  /** For the transaction that is itself changing the connection, under its exclusive lock. */
  assume(connection: Connection): this {
    this.entered.set(connection.id, Promise.resolve(connection));
    this.reviewsMayBeOpen = true;
    return this;
  }

  /** Enters a connection that the caller read earlier, and finds the records that a write names, in one round trip. */
  async find(
    read: Connection,
    { keys, emails = [], userName, appIds = [] }: Names,
  ): Promise<{ connection: Connection; known: Person[] }> {
    const emailKeys = emails.flatMap((email) => (email ? [fold(email)] : []));
    const ownIds = appIds.filter((id) => id !== undefined);
    const entering = this.enter(read.id);
    this.tx.lock([
      ...keys.map((key) => `${read.id}:${key}`),
      ...[...emailKeys, ...ownIds].map((key) => `${read.organizationId}:${key}`),
    ]);
    const [connection, named, ...namesakes] = await Promise.all([
      entering,
      this.lock(BY_KEYS, [read.id, userName === undefined ? keys : [...keys, userNameKey(userName)]]),
      emailKeys.length ? readRecords(this.tx, BY_EMAILS, [read.organizationId, emailKeys]) : [],
      ownIds.length ? readRecords(this.tx, BY_APP_IDS, [read.organizationId, ownIds]) : [],
    ]);
    if (
      connection.idpIdentity !== read.idpIdentity ||
      !sameJson(connection.policy.anchor, read.policy.anchor)
    ) {
      throw fail('unavailable', "The connection's anchor or IdP has just changed. Try again.");
    }
    const known = new Map(named.map((person) => [person.id, person]));
    for (const { person } of namesakes.flat()) if (!known.has(person.id)) known.set(person.id, person);
    return { connection, known: [...known.values()] };
  }

  byIds(organizationId: string, ids: string[]): Promise<Person[]> {
    return this.lock(BY_IDS, [organizationId, ids]);
  }

  /** Locks the chosen records, and returns them settled. Only a locked record, or a new one, can be saved. */
  async lock(selection: Selection, values: unknown[]): Promise<Person[]> {
    const people: Person[] = [];
    const records = await lockRecords(this.tx, selection, values);
    this.tx.claim(records.map(({ person }) => person.id));
    for (const record of records) {
      const connection = await this.enter(record.person.connectionId);
      const person = settle(record.person, connection, this.now);
      this.locked.set(person.id, { record, settled: person });
      people.push(person);
    }
    return people;
  }

  record(id: string): StoredRecord {
    return found(this.locked.get(id), 'user').record;
  }

  context(connection: Connection, known: Person[] = []): Context {
    return this.units.context(connection, known, this.now);
  }

  async reviewContext(connection: Connection, known: Person[]): Promise<ReviewContext> {
    const connections = await Promise.all(this.entered.values());
    const policyOf: ReviewContext['policyOf'] = (person) =>
      (connections.find(({ id }) => id === person.connectionId) ?? connection).policy;
    return { ...this.context(connection, known), policyOf };
  }

  /** Saves the statements, the accounts and their events; ends the sessions of whoever lost access. Returns what changed. */
  async save(people: Person[], options: SaveOptions = {}): Promise<Change[]> {
    const [changes, cutOff]: [Change[], string[]] = [[], []];
    for (const person of people) {
      const held = this.locked.get(person.id);
      const document = person === people[0] ? options.document : undefined;
      const connection = await this.enter(person.connectionId);
      const change = changeOf({ person, connection, document }, held?.record, this.units.view, this.now);
      // A hold from a past policy that this write lifts was never stored. Saving the revision keeps it lifted.
      if (!altersRecord(change) && (!held || sameFacts(held.settled, held.record.person))) continue;
      if (held && endsSessions(change, held.settled)) cutOff.push(person.id);
      this.locked.set(person.id, { record: change.after, settled: change.after.person });
      changes.push(change);
    }
    writeRows(this.tx, changes, this.units.view, options.seizeKeys);
    emit(this.tx, eventsOf(changes, this.actor));
    if (!options.inGroupWrite) this.touchGroups(changes.flatMap((change) => membershipDelta(change).left));
    if (cutOff.length) for (const listener of this.units.ports.accessEnded) await listener(this.tx, cutOff);
    if (this.reviewsMayBeOpen && changes.length)
      await closeObsoleteReviews(
        this,
        changes.map(({ after }) => after.person),
      );
    await this.askAboutEmails(changes);
    return changes;
  }

  /** Saves what a refused write still changes, and opens its review. */
  async saveRefusal(
    connection: Connection,
    { people, review }: { people: Person[]; review?: ReviewRequest },
  ): Promise<Change[]> {
    const changes = await this.save(people);
    if (review) await openReview(this, connection, review);
    return changes;
  }

  touchGroups(ids: string[]): void {
    if (ids.length) this.tx.send(TOUCH_GROUPS, [[...new Set(ids)]]);
  }

  /** Lets a long transaction forget the records that it has finished with. */
  forget(): void {
    this.locked.clear();
  }

  private async readConnection(id: string): Promise<Connection> {
    const [row] = await this.tx.query<{ revision: number; reviews: boolean }>(ENTER, [id]);
    this.reviewsMayBeOpen ||= row?.reviews ?? false;
    return found(row && (await this.units.connections.at(this.tx, id, row.revision)), 'connection');
  }

  private async askAboutEmails(changes: Change[]): Promise<void> {
    for (const { before, after } of changes) {
      const { id, connectionId, pendingEmail: email } = after.account;
      const anchor = shownAnchor(after.person);
      const asked = before?.account.pendingEmail === email && before.account.connectionId === connectionId;
      if (!email || !anchor || asked) continue;
      const review: ReviewRequest = {
        type: 'email_change',
        anchor,
        personId: id,
        otherId: null,
        evidence: { email },
      };
      // The review of an earlier proposal may have been opened while this write waited for the person.
      if (before?.account.pendingEmail) await closeObsoleteReviews(this, [after.person]);
      await openReview(this, await this.enter(connectionId), review);
    }
  }
}
