import pg from 'pg';
import { createApplication } from '../support/application.js';
import { expectAccessible, launchBrowser, openPage } from '../support/browser.js';
import { runKedge } from '../support/command.js';
import { ADMIN_TOKEN, call, external, startKedge } from '../support/kedge.js';
import { scimUser } from '../support/scim.js';
import { eventually } from '../support/waiting.js';
import { createCustomer } from './customer.js';
import { serveIdp } from './served-idp.js';
import { button, confirm, copyable, link, sees, stat, utf16, visitorsOf } from './visitor.js';

jest.setTimeout(240_000);

let kedge, browser, app;

beforeAll(async () => {
  [kedge, browser] = await Promise.all([startKedge(), launchBrowser()]);
  app = await createApplication(kedge);
});

afterAll(() => Promise.all([browser?.close(), kedge?.stop()]));

const enter = visitorsOf(() => ({ browser, kedge }));

function latch() {
  let open;
  return { opened: new Promise((resolve) => (open = resolve)), open };
}

describe('serving', () => {
  test('sends / to the console, whose every address is the page under a strict policy', async () => {
    const root = await call('GET', `${kedge.url}/`);
    expect([root.status, root.headers.get('location')]).toEqual([302, '/console']);

    const pages = await Promise.all(
      ['', '/', '/people/any'].map((path) => call('GET', `${kedge.url}/console${path}`)),
    );
    const nonces = pages.map(({ status, headers, text }) => {
      const policy = headers.get('content-security-policy');
      expect([status, headers.get('cache-control')]).toEqual([200, 'no-store']);
      expect(policy).toMatch(/^default-src 'none'; script-src 'self';.*frame-ancestors 'none'/);
      expect(policy).not.toContain('unsafe');
      const nonce = /'nonce-(.+?)'/.exec(policy)[1];
      expect(text).toContain(`nonce="${nonce}"`);
      return nonce;
    });
    expect(new Set(nonces).size).toBe(3);
  });

  test('lets browsers keep an asset for good, but not the lack of one', async () => {
    const script = /src="(.+?)"/.exec((await call('GET', `${kedge.url}/console`)).text)[1];
    const { status, headers } = await call('GET', kedge.url + script);
    expect([status, headers.get('content-encoding')]).toEqual([200, 'gzip']);
    expect(headers.get('cache-control')).toBe('public, max-age=31536000, immutable');

    for (const name of [
      'gone.js',
      '%00',
      '..%2Findex.html',
      '..%2F..%2F..%2Fpackage.json',
      'x'.repeat(5000),
    ]) {
      const reply = await call('GET', `${kedge.url}/console/assets/${name}`);
      expect([name, Math.floor(reply.status / 100), reply.headers.get('cache-control')]).toEqual([
        name,
        4,
        'no-store',
      ]);
    }
  });
});

test('a one-time link lets one browser in, and a token the next', async () => {
  const { stdout } = await runKedge(['console-link'], {
    ...external(kedge.databaseUrl),
    KEDGE_PUBLIC_URL: kedge.url,
  });
  const first = await enter(stdout.trim());
  await sees(first.page, 'Welcome to Kedge');
  expect(first.page.url()).toBe(`${kedge.url}/console/organizations`);
  expect(await first.page.evaluate(() => document.cookie)).toBe('');
  await expectAccessible(first.page);

  const { page } = await enter(stdout.trim());
  await sees(page, 'This link no longer works');
  expect(page.url()).not.toContain('#');
  await expectAccessible(page);
  await page.keyboard.type('not-the-token\n');
  await page.getByRole('alert').waitFor();
  await page.getByLabel('Link or token').fill(` ${ADMIN_TOKEN} `);
  await page.keyboard.press('Enter');
  await button(page, 'Sign out').click();
  await page.getByLabel('Link or token').waitFor();
  expect((await page.request.get(`${kedge.url}/api/v1/session`)).status()).toBe(401);
});

test('the wizard leads from nothing to matching anchors, and its test creates no account', async () => {
  const served = await serveIdp({
    nameId: 'ada@wizard.example',
    attributes: { email: 'ada@wizard.example', firstName: 'Ada', team: 'Engines', login: 'alovelace' },
  });
  const visitor = await enter();
  const { page, context, dialog } = visitor;
  const next = () => link(page, 'Next').click();

  async function testSignIn(name: string) {
    const [tab] = await Promise.all([context.waitForEvent('page'), button(page, name).click()]);
    await tab.waitForURL(`${served.origin}/sso?*`);
    await button(tab, 'Continue').click();
    await sees(tab, 'The test sign-in worked');
    await tab.close();
  }

  try {
    await confirm(visitor, 'New organization', 'Create', () => dialog.getByLabel('Name').fill('Wizard Ltd'));
    await link(page, 'New connection').click();
    await page.getByRole('radio', { name: 'Okta' }).check();
    await button(page, 'Create and continue').click();

    const acsUrl = await copyable(page, 'ACS URL');
    const path = `/connections/${/connections\/([^/]+)/.exec(page.url())[1]}`;
    expect(await kedge.ok('GET', path)).toMatchObject({ name: 'Okta', preset: 'okta', saml: { acsUrl } });
    await next();

    await page.getByText('Metadata file', { exact: true }).click();
    await page.getByLabel('Or paste the XML').fill('<html>Please sign in</html>');
    await button(page, 'Save and continue').click();
    await page.getByRole('alert').waitFor();
    await page
      .locator('input[type=file]')
      .setInputFiles({ name: 'idp.xml', mimeType: 'text/xml', buffer: utf16(served.idp.metadata()) });
    await eventually(async () =>
      expect(await page.getByLabel('Or paste the XML').inputValue()).toBe(served.idp.metadata()),
    );
    await button(page, 'Save and continue').click();

    await testSignIn('Run a test sign-in');
    await sees(page, 'It would create an account');
    await sees(page.getByRole('table', { name: 'What arrived' }), 'Engines');
    await expectAccessible(page);
    await next();

    await page.getByLabel('Attribute for Department').fill('team');
    await sees(page.getByRole('row', { name: /Department/ }), 'Engines');
    await next();
    await button(dialog, 'Stay').click();
    await button(page, 'Save and continue').click();
    await sees(page, 'Without a pin, a reused name cannot be told from a rehire');
    expect((await kedge.ok('GET', path)).attributes).toEqual({ department: 'team' });
    await next();

    const baseUrl = await copyable(page, 'Base URL');
    await button(page, 'Create token').click();
    await button(dialog, 'Create token').click();
    const token = await copyable(dialog, 'SCIM token');
    await button(dialog, 'Done').click();
    const pushed = await call('POST', `${baseUrl}/Users`, scimUser('alovelace'), {
      authorization: `Bearer ${token}`,
    });
    expect(pushed.status).toBe(201);
    await sees(page, 'SCIM requests are arriving');
    await next();

    await sees(page, 'The anchors do not match');
    await sees(page, 'The attribute login holds a value that SCIM did send');
    served.person = { ...served.person, nameId: 'ALovelace' };
    await link(page, /Test a sign-in/).click();
    await testSignIn('Test again');
    await link(page, /Check the match/).click();
    await sees(page, 'The anchors match');
    expect(await page.content()).not.toContain(token);
    expect(await kedge.ok('GET', `${path}/census`)).toMatchObject({ active: 0, staged: 1, openReviews: 0 });
    await link(page, 'Finish, and choose the owner').click();
    await sees(page, 'Who decides that someone has an account?');
  } finally {
    served.stop();
  }
});

test('a handover to SCIM is previewed, and then does what the preview said', async () => {
  const customer = await createCustomer(kedge, app);
  await customer.signIn('Ada Byron');
  await customer.signIn('Left Behind');
  const [ada] = [await customer.push('Ada Byron', { title: 'Analyst' }), await customer.push('New Hire')];
  await customer.scim.createGroup('Admins', [ada.id]);
  const path = `/connections/${customer.connection.id}`;
  const { page, dialog, open } = await enter();
  await open(`${path}/ownership`);

  await page.getByRole('radio', { name: 'SCIM' }).check();
  await button(page, 'Map a group').click();
  await page.keyboard.type('admins');
  await page.getByLabel('Role for group 1').selectOption('admin');
  await page.getByLabel('Deadline for unclaimed accounts').fill('2020-01-01T00:00');
  await link(page, 'Drift').click();
  await button(dialog, 'Stay').click();

  await button(page, 'Preview changes').click();
  await sees(dialog, 'SCIM has not claimed 1 account');
  const counts = ['Lose access', 'Gain access', 'Change role', 'Change fields'].map((name) =>
    stat(dialog, name),
  );
  expect(await Promise.all(counts)).toEqual(['1', '1', '1', '1']);
  await sees(dialog.getByRole('table', { name: 'Lose access' }), customer.emailOf('Left Behind'));
  await expectAccessible(page);
  expect((await kedge.ok('GET', path)).policy.lifecycleOwner).toBe('jit');

  await kedge.ok('PATCH', path, { policy: { sessionHours: 4 } });
  await button(dialog, 'Save, and suspend 1 person').click();
  await button(page, 'Preview changes').waitFor({ state: 'detached' });
  expect((await kedge.ok('GET', path)).policy).toMatchObject({
    lifecycleOwner: 'scim',
    groupRoles: { admins: 'admin' },
    sessionHours: 4,
  });
  expect(await customer.user('Ada Byron')).toMatchObject({ role: 'admin', title: 'Analyst' });
  expect(await customer.user('New Hire')).toMatchObject({ status: 'active' });
  expect(await customer.user('Left Behind')).toMatchObject({ holds: ['unclaimed'] });

  await page.getByLabel('Anchor in SCIM').fill('externalId');
  await button(page, 'Preview changes').click();
  await sees(dialog, 'A new anchor needs a migration');
  expect(await button(dialog, 'Save changes').isDisabled()).toBe(true);
});

test('a long change shows its progress until it is done', async () => {
  const { connection, emailOf } = await createCustomer(kedge, app);
  const path = `/connections/${connection.id}`;
  await kedge.ok(
    'POST',
    `${path}/imports`,
    Array.from({ length: 300 }, (_, n) => ({ email: emailOf(`Person ${n}`) })),
  );
  // Holding the last record keeps the job in its last batch for as long as the test needs.
  const holder = new pg.Client(kedge.databaseUrl);
  await holder.connect();
  await holder.query('begin');
  await holder.query('select from people where connection_id = $1 order by id desc limit 1 for update', [
    connection.id,
  ]);
  const { page, dialog, open } = await enter();
  try {
    await open(`${path}/ownership`);
    await page.getByRole('radio', { name: 'An admin' }).check();
    await button(page, 'Preview changes').click();
    await button(dialog, 'Save changes').click();
    await sees(page, '290 of 300 records done');
    expect(await page.getByRole('progressbar').getAttribute('aria-valuenow')).toBe('97');
  } finally {
    await holder.end();
  }
  await page.getByRole('progressbar').waitFor({ state: 'detached' });
});

test('a link lets its visitor in though the page hears late that there was no session', async () => {
  const { portalLink } = await createCustomer(kedge, app);
  const { page, context } = await openPage(browser);
  const [asked, entered] = [latch(), latch()];
  await page.route('**/api/v1/session', async (route) => {
    if (route.request().method() === 'POST') return asked.opened.then(() => route.continue());
    const response = await route.fetch();
    asked.open();
    await entered.opened;
    await route.fulfill({ response });
  });
  await page.goto((await portalLink()).url);
  await link(page, 'Connections').waitFor();
  const late = page.waitForResponse((response) => response.status() === 401);
  entered.open();
  await (await late).finished();
  await link(page, 'Connections').click();
  await link(page, 'Change IdP').waitFor();
  await context.close();
});

test('reviews are resolved singly and in bulk', async () => {
  const customer = await createCustomer(kedge, app, { policy: { lifecycleOwner: 'manual' } });
  for (const name of ['Ann One', 'Bob Two', 'Cy Three']) await customer.signIn(name);
  const visitor = await enter();
  const { page } = visitor;
  await visitor.open(`/reviews?connectionId=${customer.connection.id}`);

  await confirm(visitor, `Reject: ${customer.emailOf('Cy Three')}`, 'Reject');
  await page.getByLabel(`Select ${customer.emailOf('Cy Three')}`).waitFor({ state: 'detached' });
  await page.getByLabel('Select all').check();
  await confirm(visitor, 'Approve (2)', 'Approve');
  await sees(page, 'Nothing to decide');

  expect((await customer.signIn('Ann One')).accepted).toBe(true);
  expect((await customer.signIn('Bob Two')).accepted).toBe(true);
  expect(await customer.user('Cy Three')).toBeUndefined();
  await page.getByLabel('Status').selectOption('Resolved');
  await sees(page, 'Rejected');
});

test('the portal guides one organization’s admin, and ends with its link', async () => {
  const [own, other] = [
    await createCustomer(kedge, app, { name: 'Own Inc' }),
    await createCustomer(kedge, app, { name: 'Other Inc' }),
  ];
  await own.signIn('Ada Byron');
  await own.signIn('Ada Byron', { email: 'ada@elsewhere.example' });
  await other.signIn('Some Stranger');

  const operator = await enter();
  await operator.open(`/organizations/${own.organization.id}/portal-links`);
  await button(operator.page, 'Create link').click();
  await operator.dialog.getByLabel('Who is it for?').fill('Pat in IT');
  await button(operator.dialog, 'Create link').click();
  const portal = await enter(await copyable(operator.dialog, 'Portal link'));
  await button(operator.dialog, 'Done').click();

  const { page, dialog } = portal;
  await sees(page, 'Single sign-on for Own Inc');
  await sees(page, '3 of 4 done');
  const menu = page.getByRole('navigation', { name: 'Main' });
  await link(menu, 'Reviews 1').waitFor();
  expect(await menu.getByRole('link').count()).toBe(6);

  await link(page, 'Open the reviews').click();
  await confirm(portal, /^Approve: /, 'Approve');
  const [{ actor }] = (
    await kedge.ok('GET', `/events?organizationId=${own.organization.id}&type=review.resolved`)
  ).data;
  expect(actor).toMatchObject({ type: 'portal', name: 'Pat in IT' });

  await link(menu, 'Domains').click();
  await confirm(portal, 'Add domain', 'Add', async () => {
    await dialog.getByRole('textbox', { name: 'Domain' }).fill('Bücher.example');
    expect(await dialog.getByLabel('Count it as verified').count()).toBe(0);
  });
  expect(await copyable(page, 'Record name')).toContain('xn--bcher-kva.example');

  await link(menu, 'People').click();
  await link(page, 'Ada Byron').waitFor();
  expect(await page.content()).not.toContain('Stranger');
  await link(page, 'Ada Byron').click();
  await sees(page, 'Where each value comes from');
  expect(await button(page, /Suspend|Override|Erase/).count()).toBe(0);

  await portal.open(`/connections/${own.connection.id}/sso`);
  await page.getByLabel('Always sign requests').check();
  await button(page, 'Save options').click();
  await sees(page, /^Saved$/);
  expect(await page.getByLabel('ACS URL to keep').count()).toBe(0);

  await page.goto(`${kedge.url}/console/api-keys`);
  await sees(page, 'This page is not part of the portal');
  await page.goto(`${kedge.url}/console/connections/${other.connection.id}/ownership`);
  await sees(page, 'Nothing is at this address');

  await confirm(operator, 'Revoke: Pat in IT', 'Revoke');
  await link(menu, 'People').click();
  await page.getByLabel('Link or token').waitFor();
});
