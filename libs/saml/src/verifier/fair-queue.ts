import { fail } from '#libs/failures';

export interface Load {
  tasks: number;
  bytes: number;
}

export interface QueueLimits {
  /** Tasks of one tenant that may be started at once. The rest wait, so that others' tasks get in between. */
  turns: number;
  tenant: Load;
  total: Load;
}

interface Lane extends Load {
  waiting: (() => void)[];
}

/** Bounds the work that waits for the workers, and keeps one tenant's flood from delaying the others. */
export class FairQueue {
  private readonly lanes = new Map<string, Lane>();
  private readonly total: Load = { tasks: 0, bytes: 0 };

  constructor(private readonly limits: QueueLimits) {}

  async run<Result>(tenant: string, bytes: number, task: () => Promise<Result>): Promise<Result> {
    const lane = this.lanes.get(tenant) ?? { tasks: 0, bytes: 0, waiting: [] };
    const fits = (load: Load, most: Load): boolean =>
      load.tasks < most.tasks && load.bytes + bytes <= most.bytes;
    if (!fits(lane, this.limits.tenant) || !fits(this.total, this.limits.total)) {
      throw fail('unavailable', 'Too many SAML messages are waiting to be verified. Try again shortly.');
    }
    const count = (sign: 1 | -1): void => {
      for (const load of [lane, this.total]) {
        load.tasks += sign;
        load.bytes += sign * bytes;
      }
    };
    this.lanes.set(tenant, lane);
    count(1);
    try {
      if (lane.tasks > this.limits.turns) await new Promise<void>((resolve) => lane.waiting.push(resolve));
      return await task();
    } finally {
      count(-1);
      lane.waiting.shift()?.();
      if (!lane.tasks) this.lanes.delete(tenant);
    }
  }
}
