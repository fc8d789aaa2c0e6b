import { Injectable } from '@nestjs/common';
import type { Actor } from '#libs/api';
import { fold, isLive, joinGroup, leaveGroup } from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import { isId, mergeable, newId, type Transaction } from '#libs/database';
import { changesBetween, emit, type Changes, type EventType } from '#libs/events';
import { Recomputations } from '../policy/recomputations.js';
import { BATCH_SIZE } from '../store/records.js';
import { sameJson } from '../store/same-json.js';
import { Units, type Unit } from '../store/unit.js';
import type {
  MemberChange,
  ScimGroup,
  ScimGroupAttributes,
  ScimGroupEdit,
  ScimGroupOutcome,
} from './contract.js';
import { planMembers } from './member-plan.js';

const READ = mergeable(`
  select id, display_name as "displayName", external_id as "externalId", scim_document as document, version,
    created_at as "createdAt", updated_at as "updatedAt"
  from groups where id = $1 and connection_id = $2`);

/** The members of a larger group get their events from a job. Their roles are right at once all the same. */
const MEMBERS_AT_ONCE = 1000;

const attributesOf = ({ displayName, externalId, document }: ScimGroupAttributes): ScimGroupAttributes => ({
  displayName,
  externalId,
  document,
});
const published = ({ id, displayName, externalId }: ScimGroup): object => ({
  id,
  name: displayName,
  externalId,
});

/** Takes SCIM's writes to groups into the directory. A membership change touches only the members that it names. */
@Injectable()
export class ScimGroups {
  constructor(
    private readonly units: Units,
    private readonly recomputations: Recomputations,
  ) {}

  async create(
    tx: Transaction,
    read: Connection,
    attributes: ScimGroupAttributes,
    memberIds: string[],
    actor: Actor,
  ): Promise<ScimGroupOutcome> {
    const unit = this.units.begin(tx, actor);
    const connection = await unit.enter(read.id);
    const group = {
      ...attributesOf(attributes),
      id: newId(),
      version: 1,
      createdAt: unit.now,
      updatedAt: unit.now,
    };
    const taken = await this.refuseTakenName(tx, connection, group);
    if (taken) return taken;
    this.write(tx, connection, group);
    this.report(unit, connection, 'group.created', group);
    return {
      group,
      changes: {},
      ...(await this.changeMembers(unit, connection, group, [{ op: 'add', ids: memberIds }])),
    };
  }

  async update(
    tx: Transaction,
    read: Connection,
    id: string,
    edit: ScimGroupEdit,
    actor: Actor,
  ): Promise<ScimGroupOutcome | undefined> {
    const unit = this.units.begin(tx, actor);
    const alone = edit.attributes !== undefined || edit.members.some(({ op }) => op === 'replace');
    const [connection, current] = await this.load(unit, read, id, alone ? 'exclusive' : 'shared');
    if (!current) return undefined;

    const attributes = attributesOf(edit.attributes?.(current) ?? current);
    const next = { ...current, ...attributes, version: current.version + 1, updatedAt: unit.now };
    const edited = !sameJson(attributes, attributesOf(current));
    const changes = changesBetween(published(current), published(next));
    if (edited) {
      const taken = await this.refuseTakenName(tx, connection, next);
      if (taken) return taken;
      this.write(tx, connection, next);
    }
    if (Object.keys(changes).length) {
      this.report(unit, connection, 'group.updated', next, changes);
      await this.recomputeMembers(unit, connection, await this.someMembers(tx, id));
    }
    const members = await this.changeMembers(unit, connection, next, edit.members);
    const moved = members.added + members.removed > 0;
    // Last, because the row's lock is the one thing that simultaneous membership changes wait for.
    if (moved && !edited) unit.touchGroups([id]);
    return { group: edited || moved ? next : current, changes, ...members };
  }

  async delete(
    tx: Transaction,
    read: Connection,
    id: string,
    actor: Actor,
    check?: (current: ScimGroup) => void,
  ): Promise<boolean> {
    const unit = this.units.begin(tx, actor);
    const [connection, group] = await this.load(unit, read, id, 'exclusive');
    if (!group) return false;
    check?.(group);
    const members = await this.someMembers(tx, id);
    tx.send('delete from group_members where group_id = $1', [id]);
    tx.send('delete from groups where id = $1', [id]);
    this.report(unit, connection, 'group.deleted', group);
    await this.recomputeMembers(unit, connection, members);
    return true;
  }

  private async load(
    unit: Unit,
    read: Connection,
    id: string,
    mode: 'shared' | 'exclusive',
  ): Promise<[Connection, ScimGroup | undefined]> {
    const entering = unit.enter(read.id);
    unit.tx.lock([`group:${read.id}:${id}`], mode);
    const [connection, [group]] = await Promise.all([
      entering,
      isId(id) ? unit.tx.query<ScimGroup>(READ, [id, read.id]) : [],
    ]);
    return [connection, group];
  }

  private async refuseTakenName(
    tx: Transaction,
    connection: Connection,
    { id, displayName }: ScimGroup,
  ): Promise<ScimGroupOutcome | undefined> {
    const others = await tx.query(
      'select from groups where connection_id = $1 and display_name_key = $2 and id <> $3',
      [connection.id, fold(displayName), id],
    );
    if (!others.length) return undefined;
    return {
      refusal: { code: 'display_name_taken', detail: `A group named "${displayName}" already exists.` },
    };
  }

  private write(tx: Transaction, connection: Connection, group: ScimGroup): void {
    const { id, displayName, externalId, document, updatedAt } = group;
    tx.send(
      `insert into groups (id, organization_id, connection_id, version, display_name, display_name_key, external_id, scim_document, created_at, updated_at)
       values ($1, $2, $3, 1, $4, $5, $6, $7, $8, $8)
       on conflict (id) do update set version = groups.version + 1, display_name = $4, display_name_key = $5,
         external_id = $6, scim_document = $7, updated_at = $8`,
      [
        id,
        connection.organizationId,
        connection.id,
        displayName,
        fold(displayName),
        externalId,
        JSON.stringify(document),
        updatedAt,
      ],
    );
  }

  private report(
    { tx, actor }: Unit,
    { id: connectionId, organizationId }: Connection,
    type: EventType,
    group: ScimGroup,
    changes: Changes = {},
  ): void {
    emit(tx, [{ type, actor, organizationId, connectionId, data: { group: published(group), changes } }]);
  }

  private async someMembers(tx: Transaction, groupId: string): Promise<string[]> {
    const rows = await tx.query<{ id: string }>(
      'select person_id as id from group_members where group_id = $1 limit $2',
      [groupId, MEMBERS_AT_ONCE + 1],
    );
    return rows.map(({ id }) => id);
  }

  private async recomputeMembers(unit: Unit, connection: Connection, ids: string[]): Promise<void> {
    if (ids.length > MEMBERS_AT_ONCE) await this.recomputations.queue(unit, connection, 'group');
    else await unit.save(await unit.byIds(connection.organizationId, ids));
  }

  private async changeMembers(
    unit: Unit,
    connection: Connection,
    group: ScimGroup,
    changes: MemberChange[],
  ): Promise<{ added: number; removed: number; skipped: string[] }> {
    const { replace, add, remove } = planMembers(changes);
    if (replace) {
      const present = await unit.tx.query<{ id: string }>(
        'select person_id as id from group_members where group_id = $1',
        [group.id],
      );
      for (const { id } of present) if (!add.delete(id)) remove.add(id);
    }
    const membership = { id: group.id, name: group.displayName, externalId: group.externalId };
    const unknown = new Set(add);
    const counts = { added: 0, removed: 0 };
    const ids = [...add, ...remove].filter(isId).sort();
    for (let start = 0; start < ids.length; start += BATCH_SIZE) {
      const people = await unit.byIds(connection.organizationId, ids.slice(start, start + BATCH_SIZE));
      const moved = people.flatMap((person) => {
        if (person.connectionId !== connection.id || !isLive(person)) return [];
        unknown.delete(person.id);
        const joining = add.has(person.id);
        if (joining === person.memberships.some(({ id }) => id === group.id)) return [];
        counts[joining ? 'added' : 'removed']++;
        return joining ? joinGroup(person, membership) : leaveGroup(person, group.id);
      });
      await unit.save(moved, { inGroupWrite: true });
      unit.forget();
    }
    return { ...counts, skipped: [...unknown] };
  }
}
