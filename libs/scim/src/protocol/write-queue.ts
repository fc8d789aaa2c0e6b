import { Injectable } from '@nestjs/common';
import { Database, isOutage, isRace, type Queryable, type Transaction } from '#libs/database';
import { Directory, type Command, type Outcome } from '#libs/directory';
import { Failure } from '#libs/failures';
import { giveWay } from '#libs/pace';
import { RequestLog } from '../log/request-log.js';
import type { ScimReply, ScimRequest } from './exchange.js';

const MAX_BATCH = 16;
const MAX_QUEUED = 256;
/** With more writes than this under way, of all organizations together, they are bulk work. */
const FLOOD = 16;
/** A batch that takes longer, perhaps waiting for a lock, no longer holds up the next. */
const PATIENCE_MS = 100;

/** Called after the commit, to do the rest of the work. */
export type LaterReply = () => Promise<ScimReply>;

/** A request as the directory's command, and the way from its outcome to the reply. */
export interface Write<Given extends Command = Command> {
  command: Given;
  reply(outcome: Outcome<Given>, db: Queryable): ScimReply | Promise<ScimReply> | LaterReply;
  /** What to write in its place if it fails with `NeedsWholeGroup`. */
  forWholeGroup?: Write<Given>;
  /** Waits while the organization is `Busy`, where it would be rejected with that. */
  patient?: boolean;
}

export const deactivates = (command: Command): command is Command<'updateUser' | 'deleteUser'> =>
  command.type === 'deleteUser' || (command.type === 'updateUser' && command.deactivates === true);

interface Waiting {
  request: ScimRequest;
  write: Write;
  resolve(reply: ScimReply | Promise<ScimReply>): void;
  reject(error: unknown): void;
}

/** Takes writes through the directory's door. Nobody is answered before the commit, which includes their log entry. */
@Injectable()
export class WriteQueue {
  private readonly queues = new Map<string, Waiting[]>();
  private unanswered = 0;

  constructor(
    private readonly database: Database,
    private readonly directory: Directory,
    private readonly log: RequestLog,
  ) {}

  alone(request: ScimRequest, write: Write): Promise<ScimReply> {
    return new Promise(
      (resolve, reject) =>
        void this.save(request.connection.organizationId, [{ request, write, resolve, reject }]),
    );
  }

  /**
   * The writes that arrive while an organization's last ones are being decided go in one call, and so share its round
   * trips and its fsync. A write that arrives alone waits for nothing.
   */
  batched(request: ScimRequest, write: Write): Promise<ScimReply> {
    const { organizationId } = request.connection;
    this.unanswered++;
    return new Promise<ScimReply>((resolve, reject) => {
      const queue = this.queues.get(organizationId);
      if (queue) return void queue.push({ request, write, resolve, reject });
      this.queues.set(organizationId, [{ request, write, resolve, reject }]);
      queueMicrotask(() => this.next(organizationId));
    }).finally(() => this.unanswered--);
  }

  /** One batch at a time, but all that wait if the last was slow or they are many: the pool's share then limits them. */
  private next(organizationId: string, slow = false): void {
    const queue = this.queues.get(organizationId) ?? [];
    if (!queue.length) return void this.queues.delete(organizationId);
    const batches: Promise<void>[] = [];
    do batches.push(this.send(organizationId, queue.splice(0, MAX_BATCH)));
    while (queue.length > (slow ? 0 : MAX_QUEUED));
    let timer: NodeJS.Timeout;
    const patience = new Promise((resolve) => (timer = setTimeout(resolve, PATIENCE_MS, 'slow')));
    void Promise.race([Promise.all(batches), patience]).then(async (first) => {
      clearTimeout(timer);
      if (queue.length && this.unanswered > FLOOD) await giveWay();
      this.next(organizationId, first === 'slow');
    });
  }

  /**
   * Resolves when the next batch may start: it is loaded and decided while PostgreSQL saves this one. Cuts take turns at
   * the brake's lock, so nothing is gained before their commit.
   */
  private send(organizationId: string, batch: Waiting[]): Promise<void> {
    const cuts = batch.some(({ write }) => deactivates(write.command));
    return new Promise((done) => void this.save(organizationId, batch, cuts ? undefined : done).then(done));
  }

  private async save(organizationId: string, batch: Waiting[], decided?: () => void): Promise<void> {
    const work = (tx: Transaction): ReturnType<WriteQueue['apply']> =>
      this.apply(tx, organizationId, batch).finally(decided);
    try {
      const replies = await this.database.transaction(work, {
        inTurnOf: organizationId,
        requests: batch.length,
        attempts: batch.length > 1 ? 1 : undefined,
        impatient: batch.some(({ write }) => !write.patient),
      });
      replies.forEach((reply, at) =>
        reply instanceof Failure
          ? batch[at]?.reject(reply)
          : batch[at]?.resolve(typeof reply === 'function' ? reply() : reply),
      );
    } catch (error) {
      // One write must not fail the others. But after a refused turn or an outage, a second try would only wait as long again.
      const hopeless = error instanceof Failure || (isOutage(error) && !isRace(error));
      if (batch.length === 1 || hopeless) batch.forEach(({ reject }) => reject(error));
      else await Promise.all(batch.map((waiting) => this.save(organizationId, [waiting])));
    }
  }

  private async apply(
    tx: Transaction,
    organizationId: string,
    batch: Waiting[],
  ): Promise<(ScimReply | LaterReply | Failure)[]> {
    const outcomes = await this.directory.apply(
      organizationId,
      batch.map(({ write }) => write.command),
      { tx },
    );
    const replies = await Promise.all(
      batch.map(({ write }, at) =>
        outcomes[at] instanceof Failure ? outcomes[at] : write.reply(outcomes[at], tx),
      ),
    );
    this.log.saveAll(
      tx,
      replies.flatMap((reply, at): [ScimRequest, ScimReply][] =>
        reply instanceof Failure || typeof reply === 'function' ? [] : [[batch[at]!.request, reply]],
      ),
    );
    return replies;
  }
}
