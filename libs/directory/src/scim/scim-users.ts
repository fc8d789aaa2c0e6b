import { Injectable } from '@nestjs/common';
import type { Actor } from '#libs/api';
import {
  anchorOf,
  decideScim,
  deleted,
  isClaimed,
  isLive,
  lookupKeys,
  type Person,
  type ScimDecision,
  type ScimStatement,
} from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import { isId, type Transaction } from '#libs/database';
import { changesBetween } from '#libs/events';
import { BY_KEYS, userNameKey, type StoredRecord } from '../store/records.js';
import { Units, type Unit } from '../store/unit.js';
import type { ScimDocument, ScimUser, ScimUserOutcome, ScimUserWrite } from './contract.js';

const toScimUser = ({ person, document, version, createdAt, updatedAt }: StoredRecord): ScimUser => ({
  id: person.id,
  document: document ?? {},
  active: !person.holds.includes('scim'),
  claimed: isClaimed(person),
  groups: person.memberships.map(({ id, name }) => ({ id, name })),
  version,
  createdAt,
  updatedAt,
});

const stated = (user: ScimUser | undefined): object =>
  user ? { ...user.document, active: user.active } : {};

/** Takes SCIM's writes to users into the directory. A refusal may still have cut access, so it must be committed. */
@Injectable()
export class ScimUsers {
  constructor(private readonly units: Units) {}

  async create(
    tx: Transaction,
    read: Connection,
    write: ScimUserWrite,
    actor: Actor,
  ): Promise<ScimUserOutcome> {
    const unit = this.units.begin(tx, actor);
    const first = this.units.view.read(write.document, read);
    const names = {
      keys: this.keysOf(unit, read, first),
      emails: [first.fields.email],
      userName: first.userName,
    };
    const { connection, known } = await unit.find(read, names);
    const statement =
      connection.revision === read.revision ? first : this.units.view.read(write.document, connection);
    const decision = decideScim({ ...statement, active: write.active }, unit.context(connection, known));
    return this.conclude(unit, connection, decision, write.document);
  }

  /** `edit` sees the user under its lock, and may throw. Returns nothing if there is no such user. */
  async update(
    tx: Transaction,
    read: Connection,
    id: string,
    edit: (current: ScimUser) => ScimUserWrite,
    actor: Actor,
  ): Promise<ScimUserOutcome | undefined> {
    const unit = this.units.begin(tx, actor);
    const { connection, person } = await this.load(unit, read, id);
    if (!person) return undefined;
    const { document, active } = edit(toScimUser(unit.record(id)));
    const statement = this.units.view.read(document, connection);
    const others = await this.othersNamed(unit, connection, person, statement);
    const decision = decideScim(
      { ...statement, active },
      unit.context(connection, [person, ...others]),
      person,
    );
    return this.conclude(unit, connection, decision, document);
  }

  async delete(
    tx: Transaction,
    read: Connection,
    id: string,
    actor: Actor,
    check?: (current: ScimUser) => void,
  ): Promise<boolean> {
    const unit = this.units.begin(tx, actor);
    const { person } = await this.load(unit, read, id);
    if (!person) return false;
    check?.(toScimUser(unit.record(id)));
    await unit.save([deleted(person, unit.now)]);
    return true;
  }

  private keysOf(unit: Unit, connection: Connection, { anchor, pin }: ScimStatement): string[] {
    return lookupKeys(anchorOf(anchor, unit.context(connection)), { scim: pin });
  }

  private async load(
    unit: Unit,
    read: Connection,
    id: string,
  ): Promise<{ connection: Connection; person: Person | undefined }> {
    const [connection, [person]] = await Promise.all([
      unit.enter(read.id),
      isId(id) ? unit.byIds(read.organizationId, [id]) : [],
    ]);
    return {
      connection,
      person: person?.connectionId === connection.id && isLive(person) ? person : undefined,
    };
  }

  /** An update that keeps its anchor, pin and userName, as nearly all do, concerns nobody else. */
  private async othersNamed(
    unit: Unit,
    connection: Connection,
    person: Person,
    statement: ScimStatement,
  ): Promise<Person[]> {
    const { scim, pins } = person;
    const sameNames =
      scim?.userName === statement.userName &&
      scim.anchorKey === anchorOf(statement.anchor, unit.context(connection))?.key &&
      (statement.pin === null || statement.pin === pins.scim);
    if (sameNames) return [];
    const named = await unit.lock(BY_KEYS, [
      connection.id,
      [...this.keysOf(unit, connection, statement), userNameKey(statement.userName)],
    ]);
    return named.filter(({ id }) => id !== person.id);
  }

  private async conclude(
    unit: Unit,
    connection: Connection,
    decision: ScimDecision,
    document: ScimDocument,
  ): Promise<ScimUserOutcome> {
    if (decision.refusal) {
      const changes = await unit.saveRefusal(connection, decision);
      const deactivated = changes.some(
        ({ before, after }) => after.person.holds.includes('scim') && !before?.person.holds.includes('scim'),
      );
      return { refusal: decision.refusal, userId: decision.personId, deactivated };
    }
    const { id } = decision.people[0];
    const before =
      decision.effect === 'updated' || decision.effect === 'claimed'
        ? toScimUser(unit.record(id))
        : undefined;
    await unit.save(decision.people, { document });
    const user = toScimUser(unit.record(id));
    const effect =
      decision.effect === 'updated' && user.version === before?.version ? 'unchanged' : decision.effect;
    return { user, effect, changes: changesBetween(stated(before), stated(user)) };
  }
}
