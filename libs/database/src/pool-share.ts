import { fail } from '#libs/failures';

const MAX_WAITING = 1000;
const MAX_WAIT_MS = 10_000;

interface Tenant {
  running: number;
  /** In order of arrival, each with the number of requests that it stands for. Calling one lets it start. */
  waiting: Map<() => void, number>;
}

function requestsWaiting({ waiting }: Tenant): number {
  let sum = 0;
  for (const requests of waiting.values()) sum += requests;
  return sum;
}

const overloaded = (): Error =>
  fail('rate_limited', 'This organization has too many requests under way.', { retryAfter: 1 });

/**
 * Rations the pool for work that comes in floods. One tenant gets half of the connections at most and all
 * tenants together three quarters, so sign-ins, which do not pass through here, always find one.
 */
export class PoolShare {
  /** In order of turn: a tenant that is served goes to the back. */
  private readonly tenants = new Map<string, Tenant>();
  private readonly perTenant: number;
  private free: number;

  constructor(poolSize: number) {
    this.perTenant = Math.max(1, Math.floor(poolSize / 2));
    this.free = Math.max(1, Math.floor(poolSize * 0.75));
  }

  get waiting(): number {
    return [...this.tenants.values()].reduce((sum, tenant) => sum + requestsWaiting(tenant), 0);
  }

  /** Runs `work` in the tenant's turn, or throws `rate_limited`. Never call it from inside such work. */
  async run<T>(organizationId: string, work: () => Promise<T>, requests = 1): Promise<T> {
    let tenant = this.tenants.get(organizationId);
    if (!tenant) this.tenants.set(organizationId, (tenant = { running: 0, waiting: new Map() }));
    if (this.hasRoom(tenant)) this.admit(tenant);
    else await this.wait(organizationId, tenant, requests);
    try {
      return await work();
    } finally {
      tenant.running--;
      this.free++;
      this.forgetIfIdle(organizationId, tenant);
      this.serveNext();
    }
  }

  private hasRoom(tenant: Tenant): boolean {
    return this.free > 0 && tenant.running < this.perTenant;
  }

  private admit(tenant: Tenant): void {
    tenant.running++;
    this.free--;
  }

  private wait(id: string, tenant: Tenant, requests: number): Promise<void> {
    if (requestsWaiting(tenant) + requests > MAX_WAITING) throw overloaded();
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        tenant.waiting.delete(start);
        this.forgetIfIdle(id, tenant);
        reject(overloaded());
      }, MAX_WAIT_MS);
      const start = (): void => {
        clearTimeout(timer);
        resolve();
      };
      tenant.waiting.set(start, requests);
    });
  }

  private serveNext(): void {
    for (const [id, tenant] of this.tenants) {
      const [start] = tenant.waiting.keys();
      if (!start || !this.hasRoom(tenant)) continue;
      tenant.waiting.delete(start);
      this.admit(tenant);
      this.tenants.delete(id);
      this.tenants.set(id, tenant);
      return start();
    }
  }

  private forgetIfIdle(id: string, tenant: Tenant): void {
    if (!tenant.running && !tenant.waiting.size) this.tenants.delete(id);
  }
}
