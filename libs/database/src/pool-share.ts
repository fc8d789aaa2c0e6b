import { fail } from '#libs/failures';

const MAX_WAITING = 1000;
const MAX_WAIT_MS = 10_000;

interface Tenant {
  running: number;
  /** In order of arrival. Calling one lets it start. */
  waiting: Set<() => void>;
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
    return [...this.tenants.values()].reduce((sum, { waiting }) => sum + waiting.size, 0);
  }

  /** Runs `work` in the tenant's turn, or throws `rate_limited`. Never call it from inside such work. */
  async run<T>(organizationId: string, work: () => Promise<T>): Promise<T> {
    let tenant = this.tenants.get(organizationId);
    if (!tenant) this.tenants.set(organizationId, (tenant = { running: 0, waiting: new Set() }));
    if (this.hasRoom(tenant)) this.admit(tenant);
    else await this.wait(organizationId, tenant);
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

  private wait(id: string, tenant: Tenant): Promise<void> {
    if (tenant.waiting.size >= MAX_WAITING) throw overloaded();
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
      tenant.waiting.add(start);
    });
  }

  private serveNext(): void {
    for (const [id, tenant] of this.tenants) {
      const [start] = tenant.waiting;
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
