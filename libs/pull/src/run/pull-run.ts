import type { Actor } from '#libs/api';
import type { Membership } from '#libs/arbiter';
import { newId, type Database } from '#libs/database';
import {
  BATCH_SIZE,
  groupsToCompare,
  linksToCompare,
  type Command,
  type Directory,
  type Outcome,
} from '#libs/directory';
import { Failure } from '#libs/failures';
import { giveWay } from '#libs/pace';
import { unreadable } from '../failures.js';
import { LIMITS } from '../limits.js';
import { Listing } from '../listing.js';
import { inBatches } from '../batches.js';
import type { PullStore, TakenPull } from '../pull-store.js';
import type { Example, Pull, Report } from '../report.js';
import type { Bookmark, PulledConnection, Sources } from '../sources.js';
import { Comparison, type PlannedHold } from './comparison.js';
import { planGroups, type GroupPlan } from './group-plan.js';
import { Scope } from './scope.js';
import { anchorValueOf, documentOf, nameOf, sourceOf } from './translation.js';

const PROGRESS_MS = 500;

export interface Services {
  database: Database;
  directory: Directory;
  sources: Sources;
  store: PullStore;
  stopping: AbortSignal;
}

/**
 * One attempt at a pull: read everything, compare, then write in batches, cuts first. It keeps no place of its own.
 * What an interrupted attempt wrote, the next finds unchanged.
 */
export class PullRun {
  private readonly listing = new Listing();
  private readonly startedAt = new Date();
  private readonly actor: Actor;
  private savedAt = 0;
  private cutsWait = false;

  constructor(
    private readonly pull: TakenPull,
    private readonly connection: PulledConnection,
    private readonly report: Report,
    private readonly services: Services,
  ) {
    this.actor = { type: 'system', id: pull.id, name: 'pull' };
  }

  async run(): Promise<Bookmark | undefined> {
    let bookmark: Bookmark | undefined;
    let scope: Scope;
    try {
      bookmark = await this.read();
      scope = await Scope.of(this.listing, this.connection);
    } catch (error) {
      // Nobody counts as absent, but whoever the directory did call disabled is.
      if (error instanceof Failure && this.listing.size) await this.carryOut(undefined);
      throw error;
    }
    await this.carryOut(scope);
    return bookmark;
  }

  private async read(): Promise<Bookmark | undefined> {
    const [{ listing }, { sources, stopping }] = [this, this.services];
    const late = AbortSignal.timeout(LIMITS.readMinutes * 60_000);
    const progress = async (read: number): Promise<void> => {
      this.report.counts.read = read;
      if (Date.now() - this.savedAt > PROGRESS_MS) await this.advance('reading');
    };
    try {
      return await sources.read(this.connection, {
        listing,
        signal: AbortSignal.any([stopping, late]),
        sample: false,
        progress,
      });
    } catch (error) {
      if (!late.aborted) throw error;
      throw unreadable(
        `Reading the directory took over ${LIMITS.readMinutes} minutes. Narrow what Kedge is allowed to read.`,
      );
    } finally {
      this.report.counts.read = listing.size;
    }
  }

  private advance(stage: Pull['stage']): Promise<void> {
    const { store, database, stopping } = this.services;
    stopping.throwIfAborted();
    this.savedAt = Date.now();
    return store.advance(database, this.pull, stage, this.report.counts);
  }

  private async carryOut(scope: Scope | undefined): Promise<void> {
    const { connection, actor, listing, startedAt, report } = this;
    const { database } = this.services;
    await this.advance('comparing');
    const storedGroups = await groupsToCompare(database, connection);
    const plan = new Comparison(connection, { listing, scope, startedAt }, storedGroups, report);
    await plan.compare(linksToCompare(database, connection));
    report.counts.planned = plan.cuts.length + plan.lifts.length + plan.updates.size + plan.creates.length;

    if (plan.losses) {
      const [brake] = await this.apply([
        { type: 'expectCuts', connection, kind: 'pull', count: plan.losses, actor },
      ]);
      this.cutsWait = brake!.waiting;
    }
    await this.writeHolds([...plan.cuts, ...plan.lifts]);
    if (!scope || connection.pull.mode !== 'provision') return;

    const groups = planGroups(scope.groups, storedGroups);
    const memberships = await this.writeGroups(groups);
    // Renames come first, as a newcomer may have the name that one gives up.
    const touched = new Set<string>();
    await this.writePeople(plan.updates, scope, memberships, touched);
    await this.writePeople(
      plan.creates.map((id) => [id, undefined]),
      scope,
      memberships,
      touched,
    );
    if (touched.size) await this.apply([{ type: 'touchGroups', connection, groupIds: [...touched], actor }]);
    // A listing that the brake doubts takes no group away: an undo must find people's roles as they were.
    if (!this.cutsWait && !plan.waiting)
      await this.changeGroups(
        groups.deletes.map(({ id }) => ({ type: 'deleteGroup', connection, actor, groupId: id })),
      );
  }

  /** The commands commit only if this replica still has the pull. */
  private async apply<Given extends Command>(
    commands: Given[],
    describe: (outcome: Outcome<Given>, at: number) => Example | undefined = () => undefined,
  ): Promise<Outcome<Given>[]> {
    const [{ database, directory, store, stopping }, { pull, report }] = [this.services, this];
    await giveWay();
    stopping.throwIfAborted();
    const [outcomes, examples] = await database.transaction(async (tx) => {
      const all = await directory.apply(this.connection.organizationId, commands, {
        tx,
        dryRun: pull.dryRun,
      });
      const failure = all.find((outcome) => outcome instanceof Failure);
      if (failure) throw failure;
      const done = all as Outcome<Given>[];
      const described = done.flatMap((outcome, at) => describe(outcome, at) ?? []);
      await store.advance(tx, pull, 'writing', report.countsWith(described));
      return [done, described] as const;
    });
    for (const example of examples) report.add(example);
    return outcomes;
  }

  private async writeHolds(holds: PlannedHold[]): Promise<void> {
    const { connection, actor } = this;
    for (const some of inBatches(holds, BATCH_SIZE)) {
      const commands = some.map((hold) => ({ type: 'holdPulled', connection, actor, ...hold }) as const);
      await this.apply(commands, ({ effect, userId }, at) => {
        if (effect === 'unchanged') return undefined;
        // A dry run's batches do not see the episode that its count would have begun.
        const kind = effect === 'cut' && this.pull.dryRun && this.cutsWait ? 'waiting' : effect;
        return { kind, userId, name: some[at]!.name, detail: some[at]!.detail };
      });
      this.report.counts.written += some.length;
    }
  }

  private async changeGroups(
    commands: Command<'createGroup' | 'updateGroup' | 'deleteGroup'>[],
  ): Promise<void> {
    for (const some of inBatches(commands, commands[0]?.type === 'createGroup' ? 25 : 1)) {
      if (!this.pull.dryRun) await this.apply(some);
      this.report.counts.groups += some.length;
    }
  }

  /** Returns the groups as their members are to have them, by the directory's ids. */
  private async writeGroups({ creates, updates }: GroupPlan): Promise<Map<string | null, Membership>> {
    const { connection, actor } = this;
    await this.changeGroups(
      updates.map(({ id: groupId, group }) => ({
        type: 'updateGroup',
        connection,
        actor,
        groupId,
        edit: () => ({ displayName: group.name, externalId: group.id }),
        members: [],
      })),
    );
    await this.changeGroups(
      creates.map(({ id, name }) => ({
        type: 'createGroup',
        connection,
        actor,
        displayName: name,
        externalId: id,
        memberIds: [],
      })),
    );
    const imagined = [...creates, ...updates.map(({ group }) => group)].map(({ id, name }) => ({
      id: newId(),
      name,
      externalId: id,
    }));
    const stored = await groupsToCompare(this.services.database, connection);
    return new Map(
      [...(this.pull.dryRun ? imagined : []), ...stored.toReversed()].map((group) => [
        group.externalId,
        group,
      ]),
    );
  }

  private async writePeople(
    people: Iterable<[id: string, userId: string | undefined]>,
    scope: Scope,
    groups: Map<string | null, Membership>,
    touched: Set<string>,
  ): Promise<void> {
    const { connection, actor, listing } = this;
    const source = sourceOf(connection);
    for (const some of inBatches(people, BATCH_SIZE)) {
      const listed = some.map(([id]) => listing.person(id));
      const commands = listed.map((person, at) => {
        const memberships = [...scope.groupsOf(person.id)].flatMap(({ id }) => groups.get(id) ?? []);
        const { id, active } = person;
        const user = {
          id,
          active,
          memberships,
          userId: some[at]![1],
          anchor: anchorValueOf(person, connection),
          document: documentOf(person),
        };
        return { type: 'writePulled', connection, actor, source, user } as const;
      });
      const outcomes = await this.apply(commands, ({ effect, userId, detail }, at) => {
        const person = listed[at]!;
        if (effect === 'unchanged' || (effect === 'refused' && !person.active)) return undefined;
        const note =
          effect === 'created' && !person.active ? 'Disabled in the directory, and so suspended.' : null;
        return {
          kind: effect,
          name: nameOf(person),
          userId: effect === 'created' && this.pull.dryRun ? null : userId,
          detail: detail ?? note,
        };
      });
      for (const { groupIds = [] } of outcomes) for (const id of groupIds) touched.add(id);
      this.report.counts.written += some.length;
    }
  }
}
