import type { Actor } from '#libs/api';
import {
  organizationLock,
  type Connection,
  type ConnectionReader,
  type ConnectionWriter,
} from '#libs/connections';
import { Busy, prepared, RaceLost, type Transaction } from '#libs/database';
import { Failure } from '#libs/failures';
import type { Jobs } from '#libs/jobs';
import { giveWay } from '#libs/pace';
import { Batch, type Tools } from './batch.js';
import { longWorkOf, type LongWork } from './gate.js';
import { load, lockNames, type Loaded } from './load.js';
import { NeedSet, NotLoaded } from './needs.js';
import { save } from './save.js';

/** Each round follows one reference, such as from a review to its people. No chain of them is this long. */
const MAX_ROUNDS = 20;

/** Deciding about more people than this is bulk work. */
const FEW = 16;

const [BEFORE_LOCKS, GIVE_BACK_LOCKS] = [prepared('savepoint door'), prepared('rollback to savepoint door')];

/** A command's work on a batch. It may run several times, and throws a `Failure` only before it has changed anything. */
export type Step<Outcome> = (batch: Batch) => Outcome;

export interface DoorOptions {
  dryRun?: boolean;
  /** For a dry run: connections to decide under, in place of the stored ones. */
  drafts?: Connection[];
  /** Sees each batch once it is decided. */
  watch?: (batch: Batch) => void;
}

export interface Services {
  reader: ConnectionReader;
  writer: ConnectionWriter;
  jobs: Jobs;
}

export interface ByActor {
  actor: Actor;
}

function attempt<Outcome>(step: Step<Outcome>, batch: Batch): Outcome | Failure | NotLoaded {
  try {
    return step(batch);
  } catch (error) {
    if (error instanceof Failure || error instanceof NotLoaded) return error;
    throw error;
  }
}

/** One organization's directory, inside one transaction: lock, load, decide, save. */
export class Door {
  readonly dryRun: boolean;
  private alone = false;
  private entered = false;
  private longWork: Promise<LongWork[]> | undefined;

  constructor(
    readonly tx: Transaction,
    readonly organizationId: string,
    readonly tools: Tools,
    readonly services: Services,
    private readonly options: DoorOptions,
    /** Whether the commands must wait for this. Unset if none ever must. */
    private readonly waitsFor?: (work: LongWork) => boolean,
  ) {
    this.dryRun = options.dryRun ?? false;
  }

  /** Takes the organization's lock, which comes before every other. While it is held, no connection changes. */
  enter(mode: 'shared' | 'exclusive' = 'shared'): void {
    if (this.dryRun || this.alone || (this.entered && mode === 'shared')) return;
    this.tx.lock([organizationLock(this.organizationId)], mode);
    [this.entered, this.alone] = [true, mode === 'exclusive'];
    // Its answer comes with the first load. If it fails, so does that.
    if (this.waitsFor) this.longWork ??= longWorkOf(this.tx, this.organizationId).catch(() => []);
  }

  /** Throws `Busy` if the commands must wait at the gate. */
  async passGate(): Promise<void> {
    if ((await this.longWork)?.some((work) => this.waitsFor?.(work))) throw new Busy();
  }

  /** The same door for a dry run, which takes no lock. */
  rehearsal(): Door {
    return new Door(this.tx, this.organizationId, this.tools, this.services, {
      ...this.options,
      dryRun: true,
    });
  }

  /**
   * Runs the steps in order on one batch, and saves it. A first pass, on nothing but the connections that the caller
   * has read, finds what they need. If they turn out to need more, the locks are given back and taken afresh with the
   * new ones, so that they are always taken in one order.
   */
  async run<Outcome>(steps: Step<Outcome>[], read: Connection[] = []): Promise<(Outcome | Failure)[]> {
    const { tx, organizationId, dryRun, options } = this;
    const needs = new NeedSet();
    const relocks = !dryRun && !this.entered;
    this.enter();
    let loaded: Loaded = {
      covers: () => false,
      connections: read,
      records: [],
      reviews: [],
      groups: [],
      traces: new Map(),
      brakes: [],
      brakeCounts: [],
      counted: [],
    };
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const batch = new Batch(loaded, this.tools);
      const outcomes = steps.map((step) => attempt(step, batch));
      const missing = outcomes.filter((outcome) => outcome instanceof NotLoaded);
      if (round > 0 && !missing.length) {
        options.watch?.(batch);
        if (!dryRun) save(tx, organizationId, batch, this.services.jobs);
        return outcomes as (Outcome | Failure)[];
      }
      for (const outcome of missing) needs.add(outcome.needs);
      if (relocks) tx.send(round ? GIVE_BACK_LOCKS : BEFORE_LOCKS);
      if (!dryRun && !this.alone) lockNames(tx, organizationId, needs);
      loaded = await load(tx, this.services.reader, organizationId, needs, !dryRun);
      await this.passGate();
      if (Math.max(steps.length, loaded.records.length) > FEW) await giveWay();
      if (dryRun) loaded.connections.push(...(options.drafts ?? []));
    }
    throw new RaceLost();
  }

  /** For a part of a longer command, which fails as a whole. */
  async runOne<Outcome>(step: Step<Outcome>, read?: Connection[]): Promise<Outcome> {
    const [outcome] = await this.run([step], read);
    if (outcome instanceof Failure) throw outcome;
    return outcome as Outcome;
  }
}
