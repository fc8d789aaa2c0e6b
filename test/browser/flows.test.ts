import pg from 'pg';
import { createApplication } from '../support/application.js';
import { expectAccessible, launchBrowser } from '../support/browser.js';
import { runKedge } from '../support/command.js';
import { createIdp } from '../support/idp.js';
import { ADMIN_TOKEN, call, external, startKedge } from '../support/kedge.js';
import { startReceiver } from '../support/receiver.js';
import { scimUser } from '../support/scim.js';
import { eventually } from '../support/waiting.js';
import { createCustomer } from './customer.js';
import { serveIdp } from './served-idp.js';
import { button, copyable, link, sees, visit } from './visitor.js';

jest.setTimeout(240_000);

let kedge, browser, app;
let visitors = [];

beforeAll(async () => {
  [kedge, browser] = await Promise.all([startKedge(), launchBrowser()]);
  app = await createApplication(kedge);
});

afterAll(() => Promise.all([browser?.close(), kedge?.stop()]));

afterEach(async () => {
  const faults = visitors.flatMap(({ problems, overreach }) => [...problems, ...overreach]);
  await Promise.all(visitors.map(({ context }) => context.close()));
  visitors = [];
  expect(faults).toEqual([]);
});

async function enter(entry?: string) {
  const visitor = await visit(browser, kedge, entry);
  visitors.push(visitor);
  return visitor;
}

const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');
const stat = (scope, name: string) =>
  scope.getByRole('group', { name, exact: true }).locator('strong').first().innerText();

/** Presses a button, then its dialog's, and waits until the dialog has gone. */
async function confirm({ page, dialog }, opener: string | RegExp, submit = opener, fill = async () => {}) {
  await button(page, opener).click();
  await fill();
  await button(dialog, submit).click();
  await dialog.waitFor({ state: 'detached' });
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
    await testSignIn('Test again');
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
  // Holding the last record keeps the job in its second batch for as long as the test needs.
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
    await sees(page, '250 of 300 records done');
    expect(await page.getByRole('progressbar').getAttribute('aria-valuenow')).toBe('83');
  } finally {
    await holder.end();
  }
  await page.getByRole('progressbar').waitFor({ state: 'detached' });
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
  await sees(page, '2 of 4 done');
  const menu = page.getByRole('navigation', { name: 'Main' });
  await link(menu, 'Reviews 1').waitFor();
  expect(await menu.getByRole('link').count()).toBe(5);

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

  await page.goto(`${kedge.url}/console/api-keys`);
  await sees(page, 'This page is not part of the portal');
  await page.goto(`${kedge.url}/console/connections/${other.connection.id}/ownership`);
  await page.getByRole('alert').waitFor();
  expect(await page.getByRole('radio').count()).toBe(0);

  await confirm(operator, 'Revoke: Pat in IT', 'Revoke');
  await link(menu, 'People').click();
  await page.getByLabel('Link or token').waitFor();
});

test('an admin finds a person, overrides a value, suspends and resumes', async () => {
  const customer = await createCustomer(kedge, app);
  await customer.signIn('Grace Hopper', { title: 'Commodore' });
  await customer.push('Grace Hopper', { title: 'Rear Admiral' });
  const visitor = await enter();
  const { page, dialog } = visitor;
  await link(page, 'People').click();
  await page.getByLabel('Search by name, email or anchor').fill('hopper');
  await page.waitForURL(/q=hopper/);
  await link(page, 'Grace Hopper').click();

  const title = page.getByRole('table', { name: 'Values by source' }).getByRole('row', { name: /^Title/ });
  await title.getByRole('cell', { name: /Wins: ?Commodore/ }).waitFor();
  await title.getByRole('cell', { name: 'Rear Admiral', exact: true }).waitFor();
  await confirm(visitor, 'Override: Title', 'Override', () => dialog.getByRole('textbox').fill('Programmer'));
  await title.getByRole('cell', { name: /Wins: ?Programmer/ }).waitFor();
  await button(page, 'Undo override: Title').click();
  await title.getByRole('cell', { name: /Wins: ?Commodore/ }).waitFor();

  await confirm(visitor, 'Suspend');
  const refused = await customer.signIn('Grace Hopper');
  expect(refused.code).toBe('account_inactive');
  await button(page, 'Resume').click();
  await sees(page.getByRole('table', { name: 'History' }), 'Account reactivated');

  await visitor.open(`/connections/${customer.connection.id}/sign-ins?reference=${refused.reference}`);
  await button(page, customer.emailOf('Grace Hopper')).click();
  await sees(dialog, 'Refused: account_inactive');
});

test('an import and a migration are tried before they run, and deleting takes the name', async () => {
  const customer = await createCustomer(kedge, app);
  const { connection, organization, emailOf } = customer;
  const second = await kedge.ok('POST', `/organizations/${organization.id}/connections`, {
    name: 'Entra',
    saml: { metadataXml: (await createIdp()).metadata() },
  });
  const visitor = await enter();
  const { page, dialog } = visitor;
  const upload = (csv: string) =>
    page
      .locator('input[type=file]')
      .setInputFiles({ name: 'people.csv', mimeType: 'text/csv', buffer: utf16(csv) });

  await visitor.open(`/connections/${connection.id}/import`);
  await upload(`Email;First name;id\r\n${emailOf('Zoe Ito')};Zoë;7\r\n;Nobody;8\r\n`);
  expect([await stat(page, 'Would be created'), await stat(page, 'Left out')]).toEqual(['1', '1']);
  expect(await customer.user('Zoe Ito')).toBeUndefined();
  await expectAccessible(page);
  await button(page, 'Import 1 person').click();
  await link(page, 'See the people').waitFor();
  const zoe = await customer.user('Zoe Ito');
  expect(zoe).toMatchObject({ givenName: 'Zoë', externalId: '7' });

  await link(page, 'Migration').click();
  await page.getByRole('radio', { name: 'Another connection' }).check();
  await page.getByLabel('Move the people to').selectOption('Entra');
  await upload(`from,to\n${emailOf('Zoe Ito')},zito\n`);
  await button(page, 'Try it as a dry run').click();
  await sees(page.getByRole('table', { name: 'New anchors' }), 'zito');
  await expectAccessible(page);
  await confirm(visitor, 'Migrate', 'Migrate now');
  await sees(page, 'The migration is done');
  expect(await kedge.ok('GET', `/users/${zoe.id}`)).toMatchObject({
    connectionId: second.id,
    anchor: 'zito',
  });

  await link(page, 'Settings').click();
  await confirm(visitor, 'Delete connection', 'Delete connection', async () => {
    await dialog.getByRole('textbox').fill('Okt');
    expect(await button(dialog, 'Delete connection').isDisabled()).toBe(true);
    await dialog.getByRole('textbox').fill('Okta');
  });
  await page.waitForURL(`**/organizations/${organization.id}`);
  expect((await kedge.api('GET', `/connections/${connection.id}`)).status).toBe(404);
});

test('a failed webhook delivery is explained, and sent again', async () => {
  let status = 500;
  const receiver = await startReceiver(() => status);
  const { page, dialog, open } = await enter();
  try {
    await open('/webhooks');
    await button(page, 'Add webhook').click();
    await dialog.getByRole('textbox', { name: 'URL' }).fill(receiver.url);
    await dialog.getByLabel('Send every type of event').uncheck();
    await dialog.getByLabel('organization.created').check();
    await button(dialog, 'Add').click();
    expect(await copyable(dialog, 'Signing secret')).toMatch(/^whsec_/);
    await button(dialog, 'Done').click();

    await kedge.ok('POST', '/organizations', { name: 'Hooked' });
    await link(page, receiver.url).click();
    await sees(page.getByRole('row', { name: /Hooked/ }), '500');
    status = 204;
    await button(page, 'Send again: organization.created').click();
    await sees(page.getByRole('row', { name: /Hooked/ }), 'Delivered');
    expect(receiver.taken[0].event.type).toBe('organization.created');
  } finally {
    receiver.stop();
  }
});

test('a read-only key can preview a change, and is offered no write', async () => {
  const customer = await createCustomer(kedge, app);
  const { claims } = await customer.signIn('Ada Byron');
  const operator = await enter();
  await operator.open('/api-keys');
  await button(operator.page, 'Create key').click();
  await operator.dialog.getByLabel('Name').fill('Auditor');
  await operator.dialog.getByLabel('Read-only').check();
  await button(operator.dialog, 'Create key').click();

  const { page, dialog, open } = await enter(await copyable(operator.dialog, 'API key'));
  const connection = `/connections/${customer.connection.id}`;
  for (const path of [
    '/api-keys',
    '/apps',
    `/people/${claims.sub}`,
    `${connection}/settings`,
    `${connection}/scim`,
  ]) {
    await open(path);
    expect([
      path,
      await button(page, /^(Create|Revoke|Edit|Rotate|Delete|Suspend|Override|Save)/).count(),
    ]).toEqual([path, 0]);
  }
  await open(`${connection}/ownership`);
  await page.getByRole('radio', { name: 'SCIM' }).check();
  await button(page, 'Preview changes').click();
  await sees(dialog, 'The effect on 1 person');
  expect(await button(dialog, /^Save/).count()).toBe(0);
});
