import { createApplication } from '../support/application.js';
import { launchBrowser } from '../support/browser.js';
import { holdLocks } from '../support/database.js';
import { startKedge } from '../support/kedge.js';
import { eventually } from '../support/waiting.js';
import { createCustomer } from './customer.js';
import { button, confirm, expectUsable, link, sees, visitorsOf } from './visitor.js';

jest.setTimeout(400_000);

let kedge, browser, app;
beforeAll(async () => {
  [kedge, browser] = await Promise.all([startKedge({ KEDGE_STATEMENT_SECONDS: '150' }), launchBrowser()]);
  app = await createApplication(kedge);
});
afterAll(() => Promise.all([browser?.close(), kedge?.stop()]));

const enter = visitorsOf(() => ({ browser, kedge }));
const userOf = ({ id }) => kedge.ok('GET', `/users/${id}`);

test('a customer’s admin sets the brake, sees who was cut, and undoes it', async () => {
  const customer = await createCustomer(kedge, app, { policy: { lifecycleOwner: 'scim' } });
  const [ada, bob] = [await customer.push('Ada Lovelace'), await customer.push('Bob Stone')];
  await customer.push('Cy Young');
  const visitor = await enter((await customer.portalLink()).url);
  const { page, dialog } = visitor;
  await visitor.open(`/connections/${customer.connection.id}/leavers`);
  await page.getByLabel('More than this many accounts').fill('1');
  await page.getByLabel('Hours that a cut may wait').fill('48');
  await button(page, 'Save the brake').click();
  await sees(page.getByRole('status'), 'Saved');
  await expectUsable(visitor);

  await customer.scim.setActive(ada.id, false);
  await customer.scim.delete(`/Users/${bob.id}`);
  await visitor.open('/reviews');
  await confirm(visitor, 'Undo cuts', 'Undo cuts', async () => {
    await sees(dialog.getByRole('row', { name: /ada.lovelace@.*Deactivated SCIM/ }), 'Suspended');
    await dialog.getByRole('row', { name: /bob.stone@.*Deleted SCIM/ }).waitFor();
    await sees(dialog, 'cut again after 48 hours');
    await expectUsable(visitor);
  });
  expect(await userOf(bob)).toMatchObject({ status: 'active', cutAt: expect.any(String) });

  await visitor.open('/reviews?status=resolved');
  await button(page, 'See who was cut').click();
  await sees(dialog, 'Active, cut waits: in 2 days');
  await link(dialog, customer.emailOf('Ada Lovelace')).click();
  await sees(page, 'A cut is waiting');
  await expectUsable(visitor);
});

test('an operator confirms cuts that wait, and ends the sessions of someone who stays', async () => {
  const policy = { lifecycleOwner: 'scim', brake: { mode: 'hold', count: 0, percent: 0 } };
  const customer = await createCustomer(kedge, app, { policy });
  const [ada, bob] = [await customer.push('Ada Lovelace'), await customer.push('Bob Stone')];
  await customer.scim.setActive(ada.id, false);
  const visitor = await enter();
  await visitor.open(`/reviews?connectionId=${customer.connection.id}`);
  await confirm(visitor, 'Confirm cuts', 'Confirm cuts', () => sees(visitor.dialog, 'Active, cut waits'));
  expect(await userOf(ada)).toMatchObject({ status: 'suspended', cutAt: null });

  const { tokens } = await customer.signIn('Bob Stone');
  await visitor.open(`/people/${bob.id}`);
  await confirm(visitor, 'End sessions');
  expect((await app.userinfo(tokens)).status).toBe(401);
  expect((await customer.signIn('Bob Stone')).claims.sub).toBe(bob.id);
});

test('a large undo shows its progress on the connection until it is done', async () => {
  const policy = { lifecycleOwner: 'scim', brake: { count: 5, percent: 0 } };
  const { connection, scim } = await createCustomer(kedge, app, { policy });
  const creates = Array.from({ length: 300 }, (_, n) => ({
    method: 'POST',
    path: '/Users',
    bulkId: `${n}`,
    data: { userName: `p${n}@large.test` },
  }));
  const { Operations } = await scim.ok('POST', '/Bulk', { Operations: creates });
  const ids = Operations.map(({ location }) => location.split('/').at(-1)).sort();
  await scim.ok('POST', '/Bulk', {
    Operations: ids.map((id) => ({ method: 'DELETE', path: `/Users/${id}` })),
  });
  const [review] = (await kedge.ok('GET', `/reviews?connectionId=${connection.id}`)).data;
  const { page, open } = await enter();
  await open(`/connections/${connection.id}/leavers`);

  const lock = await holdLocks(kedge.databaseUrl, 'select from people where id = $1 for update', [
    ids.at(-1),
  ]);
  const undone = kedge.api('POST', `/reviews/${review.id}/resolve`, { action: 'undo' });
  await eventually(async () => expect(await lock.waiters()).toBeGreaterThan(0));
  await page.reload();
  try {
    await sees(page, 'Undoing a mass deprovisioning');
    await sees(page, '280 of 300 records done');
  } finally {
    await lock.release();
  }
  expect((await undone).status).toBe(200);
  await page.getByRole('progressbar').waitFor({ state: 'detached' });
  expect((await userOf({ id: ids.at(-1) })).status).toBe('active');
});
