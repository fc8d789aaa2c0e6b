import { giveWay } from '#libs/pace';
import { log } from '#libs/telemetry';
import { jobFailures } from './failures.js';

/** Returns true if there is more to do at once. */
export type Task = () => Promise<boolean | void>;

/** Tasks that this replica repeats, each at its own pace. */
export class Loops {
  stopped = false;
  private readonly loops: (() => Promise<void>)[] = [];
  private readonly wakers = new Set<() => void>();
  private running: Promise<unknown> = Promise.resolve();

  /** Returns a function that wakes the task early. */
  add(name: string, task: Task, intervalMs: number): () => void {
    let woken = false;
    let interrupt = (): void => undefined;
    const wake = (): void => {
      woken = true;
      interrupt();
    };
    this.wakers.add(wake);
    this.loops.push(async () => {
      let failing = false;
      while (!this.stopped) {
        woken = false;
        try {
          const more = await task();
          failing = false;
          if (more) await giveWay();
          if (more || woken) continue;
        } catch (err) {
          jobFailures.inc({ job_name: name });
          // One line for an outage, not one a second.
          log[failing ? 'debug' : 'warn']({ err, job: name }, 'A background job failed');
          failing = true;
          if (this.stopped) return;
        }
        await new Promise<void>((resolve) => {
          const timer = setTimeout(resolve, intervalMs);
          interrupt = () => (clearTimeout(timer), resolve());
        });
      }
    });
    return wake;
  }

  start(): void {
    this.running = Promise.all(this.loops.map((loop) => loop()));
  }

  /** Waits for the tasks under way. */
  async stop(): Promise<void> {
    this.stopped = true;
    for (const wake of this.wakers) wake();
    await this.running;
  }
}
