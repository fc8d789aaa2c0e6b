import { createApplication } from './application.js';
import { createCustomer } from './customer.js';
import type { Kedge } from './kedge.js';

/** A customer with an application of its own, whose browser and back end reach Kedge through `reach`. */
export async function createCustomerWithApp(kedge: Kedge, policy = {}, reach?: (url: string) => string) {
  const app = await createApplication(kedge, { initiateLoginUri: 'https://app.test/login' }, { reach });
  return { app, ...(await createCustomer(kedge, app, { policy, saml: { allowIdpInitiated: true } })) };
}

export type CustomerWithApp = Awaited<ReturnType<typeof createCustomerWithApp>>;
