import { createApplication, type Application } from './application.js';
import { createCustomer } from './customer.js';
import { startKedge, type Kedge } from './kedge.js';
import type { TenantOptions } from './tenant.js';

/** One server and one application for a test file. */
export function serveCustomers(env: () => Record<string, string> = () => ({})) {
  const served = {
    kedge: undefined as unknown as Kedge,
    app: undefined as unknown as Application,
    customer: (options?: TenantOptions, organizationId?: string) =>
      createCustomer(served.kedge, served.app, options, organizationId),
  };
  beforeAll(async () => {
    served.kedge = await startKedge(env());
    served.app = await createApplication(served.kedge, { initiateLoginUri: 'https://app.test/login' });
  });
  afterAll(() => served.kedge.stop());
  return served;
}
