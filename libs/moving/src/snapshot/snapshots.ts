import { Injectable } from '@nestjs/common';
import type { Actor } from '#libs/api';
import type { Connection } from '#libs/connections';
import { Database } from '#libs/database';
import { Directory, PendingMembers, type Command, type Outcome, type SnapshotGroup } from '#libs/directory';
import { emit } from '#libs/events';
import { defineFailures, Failure } from '#libs/failures';
import { readUser } from './resources.js';
import { PROBLEMS_LISTED, type Problem, type SnapshotOptions, type SnapshotReport } from './schemas.js';
import type { Screened } from './screen.js';

/** Each user takes a few advisory locks, of which PostgreSQL has some thousands in all. */
const USERS_PER_TRANSACTION = 40;
/** One is decided while another is being saved. */
const TRANSACTIONS_AT_ONCE = 2;

const refuse = defineFailures({
  snapshot_of_retired_connection: ['conflict', 'A retired connection takes no snapshot.'],
});

export interface LoadOptions extends SnapshotOptions {
  actor: Actor;
  /** For a dry run on a connection that is not saved yet: its organization's connections, as they would be. */
  drafts?: Connection[];
  onProgress?(done: number, total: number): void;
}

const NO_COUNTS = { total: 0, created: 0, updated: 0, unchanged: 0, deleted: 0, refused: 0 };

class Load {
  readonly report: SnapshotReport;
  private done = 0;

  constructor(
    private readonly directory: Directory,
    private readonly pending: PendingMembers,
    private readonly connection: Connection,
    private readonly snapshot: Screened,
    private readonly options: LoadOptions,
  ) {
    this.report = {
      dryRun: options.dryRun,
      users: { ...NO_COUNTS, total: snapshot.userIds.size, linked: 0, inactive: 0 },
      groups: { ...NO_COUNTS, total: snapshot.groupIds.size },
      problems: [],
    };
    for (const problem of snapshot.refused) this.refuse(problem);
  }

  /** Deletions go first, as they free names. */
  async run(): Promise<void> {
    const { connection, snapshot, report } = this;
    const { actor, deletedUsers, deletedGroups } = this.options;
    await this.inBatches(deletedUsers, async (ids) => {
      const outcomes = await this.apply(
        ids.map((scimId) => ({ type: 'dropSnapshotUser', connection, actor, scimId }) as const),
      );
      report.users.deleted += outcomes.filter((outcome) => outcome === true).length;
    });
    for (const scimId of deletedGroups) {
      const [dropped] = await this.apply([{ type: 'dropSnapshotGroup', connection, actor, scimId }]);
      if (dropped === true) report.groups.deleted++;
    }
    await this.inBatches(snapshot.users, (places) => this.loadUsers(places.map((place) => place.parse())));
    await this.loadGroups();
    for (const remark of snapshot.remarks) this.note(remark);
  }

  private async loadUsers(resources: unknown[]): Promise<void> {
    const { connection, report } = this;
    const { actor, keepExisting } = this.options;
    const users = resources.map((resource) => readUser(resource, connection));
    const outcomes = await this.apply(
      users.map((user) => ({ type: 'snapshotUser', connection, actor, keepExisting, user }) as const),
    );
    for (const [at, outcome] of outcomes.entries()) {
      const { scimId: id, active, facts } = users[at]!;
      if (outcome instanceof Failure) throw outcome;
      if (outcome.effect === 'refused') {
        this.refuse({ resource: 'User', id, code: outcome.code, detail: outcome.detail });
        continue;
      }
      report.users[outcome.effect]++;
      if (!facts.deleted && (!active || facts.suspended)) report.users.inactive++;
      const detail =
        'Active at the source, but suspended here: an import never lifts a hold. The IdP or an admin can.';
      if (outcome.stillHeld) this.note({ resource: 'User', id, code: 'still_suspended', detail });
    }
    this.advance(users.length);
  }

  private async loadGroups(): Promise<void> {
    const { snapshot, report } = this;
    const { dryRun, keepExisting } = this.options;
    // A group must exist before it can be another's member.
    const madeFirst = new Set<string>();
    for (const place of snapshot.hasNesting && !dryRun ? snapshot.groups : []) {
      const group = { ...snapshot.readGroup(place.parse()), members: undefined };
      const outcome = await this.loadGroup(group, true);
      if (!(outcome instanceof Failure) && outcome.effect === 'created') madeFirst.add(group.scimId);
    }
    for (const place of snapshot.groups) {
      const group = snapshot.readGroup(place.parse());
      const [about, isNew] = [{ resource: 'Group', id: group.scimId } as const, madeFirst.has(group.scimId)];
      const outcome = await this.loadGroup(group, keepExisting && !isNew);
      if (outcome instanceof Failure) this.refuse({ ...about, code: outcome.code, detail: outcome.message });
      else {
        report.groups[isNew ? 'created' : outcome.effect]++;
        const { length, 0: first } = outcome.written?.skipped ?? [];
        const detail = `${length} of its members, such as "${first}", name no user here. Groups in groups count only with policy.nestedGroups: follow.`;
        if (length) this.note({ ...about, code: 'members_skipped', detail });
      }
      this.advance(1);
    }
  }

  private async loadGroup(
    group: SnapshotGroup,
    keepExisting: boolean,
  ): Promise<Outcome<Command<'snapshotGroup'>> | Failure> {
    const command = {
      type: 'snapshotGroup',
      connection: this.connection,
      actor: this.options.actor,
      keepExisting,
      group,
    } as const;
    try {
      const [outcome] = await this.apply([command]);
      if (outcome instanceof Failure || !outcome?.written?.pending) return outcome!;
      return { ...outcome, written: await this.pending.finish(command, outcome.written) };
    } catch (error) {
      if (error instanceof Failure && error.kind === 'conflict') return error;
      throw error;
    }
  }

  private apply<Given extends Command>(commands: Given[]): Promise<(Outcome<Given> | Failure)[]> {
    const [{ organizationId }, { dryRun, drafts }] = [this.connection, this.options];
    return this.directory.apply(organizationId, commands, { inTurn: true, dryRun, drafts });
  }

  private async inBatches<Item>(items: Item[], work: (some: Item[]) => Promise<void>): Promise<void> {
    let next = 0;
    const takeTurns = async (): Promise<void> => {
      try {
        while (next < items.length) await work(items.slice(next, (next += USERS_PER_TRANSACTION)));
      } finally {
        next = items.length;
      }
    };
    const ends = await Promise.allSettled(Array.from({ length: TRANSACTIONS_AT_ONCE }, takeTurns));
    for (const end of ends) if (end.status === 'rejected') throw end.reason;
  }

  private advance(by: number): void {
    this.options.onProgress?.((this.done += by), this.snapshot.users.length + this.snapshot.groups.length);
  }

  private refuse(problem: Problem): void {
    this.report[problem.resource === 'User' ? 'users' : 'groups'].refused++;
    this.note(problem);
  }

  private note(problem: Problem): void {
    if (this.report.problems.length < PROBLEMS_LISTED) this.report.problems.push(problem);
  }
}

/** Loads a previous provider's users and groups, a batch at a time. A load that is cut short can be run again. */
@Injectable()
export class Snapshots {
  constructor(
    private readonly database: Database,
    private readonly directory: Directory,
    private readonly pending: PendingMembers,
  ) {}

  async load(connection: Connection, snapshot: Screened, options: LoadOptions): Promise<SnapshotReport> {
    if (connection.retired) throw refuse('snapshot_of_retired_connection');
    const load = new Load(this.directory, this.pending, connection, snapshot, options);
    await load.run();
    const { users, groups } = load.report;
    const changed =
      [users, groups].some(({ created, updated, deleted }) => created + updated + deleted) || users.linked;
    if (changed && !options.dryRun) {
      const about = {
        actor: options.actor,
        organizationId: connection.organizationId,
        connectionId: connection.id,
      };
      const data = { action: 'snapshot', input: { users, groups } };
      await this.database.transaction(async (tx) => emit(tx, [{ type: 'admin.action', ...about, data }]));
    }
    return load.report;
  }
}
