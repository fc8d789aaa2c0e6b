import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { fail } from '#libs/failures';
import { Settings } from '#libs/settings';

/** Each step has its own allowance, so a flood of new attempts does not stop those under way from finishing. */
type Step = 'start' | 'answer' | 'finish' | 'logout';

/** Bounds what strangers can make one connection cost, on this replica. */
@Injectable()
export class RateLimits {
  private readonly windows = new LRUCache<string, { count: number }>({ max: 10_000, ttl: 1000 });

  constructor(private readonly settings: Settings) {}

  admit(step: Step, connectionId: string): void {
    const key = `${step} ${connectionId}`;
    const window = this.windows.get(key);
    if (!window) this.windows.set(key, { count: 1 });
    else if (++window.count > this.settings.env.KEDGE_SIGN_IN_RATE) throw fail('rate_limited');
  }
}
