import { createApplication } from '../support/application.js';
import { expectAccessible, launchBrowser } from '../support/browser.js';
import { createKeyPair } from '../support/idp.js';
import { ADMIN_TOKEN, startKedge } from '../support/kedge.js';
import { startReceiver } from '../support/receiver.js';
import { eventually } from '../support/waiting.js';
import { createCustomer } from './customer.js';
import { button, link, sees, visit, type Visitor } from './visitor.js';

jest.setTimeout(240_000);

const MARKUP = '<img src=x onerror=alert(1)>';
const WIDE = { width: 1280, height: 860 };
const NARROW = { width: 360, height: 740 };

let kedge, browser, receiver, operator: Visitor, portal: Visitor;
const ids: Record<string, string> = {};

/** Everything that can have a name has the markup as its name: the person, and all around them. */
beforeAll(async () => {
  [kedge, browser, receiver] = await Promise.all([startKedge(), launchBrowser(), startReceiver()]);
  const app = await createApplication(kedge, { name: MARKUP });
  ids.webhook = (await kedge.ok('POST', '/webhooks', { url: receiver.url, description: MARKUP })).id;
  await kedge.ok('POST', '/api-keys', { name: MARKUP });
  const { organization, connection, scim, ...customer } = await createCustomer(kedge, app, {
    name: MARKUP,
    connectionName: MARKUP,
    policy: { groupRoles: { [MARKUP]: 'admin' } },
    idpSettings: { keys: await createKeyPair(new Date(Date.now() + 10 * 86_400_000)) },
  });
  const signIn = (email: string) =>
    customer.signIn(
      'Eve Markup',
      { email, firstName: MARKUP, groups: MARKUP, [MARKUP]: MARKUP },
      { nameId: MARKUP },
    );
  ids.person = (await signIn('eve@markup.example')).claims.sub;
  await signIn('changed@markup.example');
  await customer.push('Eve Markup', { userName: MARKUP, displayName: MARKUP, title: MARKUP });
  await scim.createGroup(MARKUP, [ids.person]);
  await customer.signIn('Only Signin');
  await customer.signIn('Wrong Audience', {}, { audience: MARKUP });
  await customer.push('Only Scim');
  await kedge.ok('POST', `/users/${ids.person}/suspend`);
  await kedge.ok('POST', `/organizations/${organization.id}/domains`, { domain: 'unverified.example' });
  ids.oidc = (
    await kedge.ok('POST', `/organizations/${organization.id}/connections`, {
      name: 'Unfinished',
      preset: 'google',
      oidc: {},
    })
  ).id;
  Object.assign(ids, { organization: organization.id, connection: connection.id });
  await eventually(() => expect(receiver.taken.map(({ event }) => event.type)).toContain('user.suspended'));

  operator = await visit(browser, kedge, ADMIN_TOKEN);
  portal = await visit(browser, kedge, (await customer.portalLink(MARKUP)).url);
}, 240_000);

afterAll(() => Promise.all([browser?.close(), kedge?.stop(), receiver?.stop()]));

const resolve = (path: string) => path.replace(/:(\w+)/g, (_, name) => ids[name]);

/** Looks at the page wide and light, then narrow and dark. */
async function examine({ page, problems, overreach }: Visitor) {
  for (const [colorScheme, size] of [
    ['dark', NARROW],
    ['light', WIDE],
  ] as const) {
    await page.setViewportSize(size);
    await page.emulateMedia({ colorScheme });
    await page.locator(`html[data-mantine-color-scheme=${colorScheme}]`).waitFor();
    await expectAccessible(page);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(size.width);
  }
  expect(await page.locator('img[src=x], [onerror]').count()).toBe(0);
  expect(await page.getByRole('alert').allInnerTexts()).toEqual([]);
  expect([...problems.splice(0), ...overreach.splice(0)]).toEqual([]);
}

/** Each page, with words that show that it has loaded. */
const SHARED = [
  ['/organizations/:organization', 'Set-up unfinished'],
  ['/organizations/:organization/domains', 'Record value'],
  ['/organizations/:organization/connections/new', 'Microsoft Entra ID'],
  ['/connections/:connection/setup/values', 'Create an application in Okta'],
  ['/connections/:connection/setup/idp', 'Or paste the XML'],
  ['/connections/:oidc/setup/idp', 'Workspace domain'],
  ['/connections/:connection/setup/test', 'Run a test sign-in'],
  ['/connections/:connection/setup/attributes', 'Group separator'],
  ['/connections/:connection/setup/anchor', 'Pin in SCIM'],
  ['/connections/:connection/setup/scim', 'SCIM requests are arriving'],
  ['/connections/:connection/setup/match', 'only.scim@'],
  ['/connections/:connection', 'Expires in 10 days'],
  ['/connections/:connection/ownership', 'From role claims'],
  ['/connections/:connection/drift', `sign-in says ${MARKUP}`],
  ['/connections/:connection/sign-ins', 'Wrong audience'],
  ['/connections/:connection/scim-requests', 'POST /Groups'],
  ['/connections/:connection/sso', 'Inspect a SAML response'],
  ['/connections/:connection/scim', 'Ends in'],
  ['/connections/:connection/settings', 'Days to keep the SCIM log'],
  ['/people', `${MARKUP} Markup`],
  ['/people/:person', 'Suspended by an admin'],
  ['/reviews', `The IdP gives ${MARKUP} the new email`],
];

const OPERATORS = [
  ['/organizations', 'Unfinished'],
  ['/organizations/:organization/portal-links', 'Last used'],
  ['/organizations/:organization/settings', 'member (default)'],
  ['/connections/:connection/import', 'Drop a file here'],
  ['/connections/:connection/migration', 'Try it as a dry run'],
  ['/events', 'Account suspended'],
  ['/apps', 'Discovery URL'],
  ['/webhooks', '/hooks'],
  ['/webhooks/:webhook', 'user.suspended'],
  ['/api-keys', 'Last used'],
];

test.each([...SHARED, ...OPERATORS])(
  '%s is accessible, fits a phone and shows markup as text',
  async (path, words) => {
    await operator.open(resolve(path));
    const main = operator.page.getByRole('main');
    await sees(main, words);
    await sees(main, MARKUP);
    await examine(operator);
  },
);

test.each([
  ['/keys', 'SHA-256 fingerprint'],
  ['/people?q=nobody', 'Nobody matches'],
  ['/no/such/page', 'Nothing is at this address'],
])('%s is accessible and fits a phone', async (path, words) => {
  await operator.open(path);
  await sees(operator.page, words);
  await examine(operator);
});

test.each([
  ['/connections/:connection/sign-ins', 'changed@markup.example'],
  ['/connections/:connection/sign-ins', 'Unverified sender'],
  ['/connections/:connection/scim-requests', 'POST /Groups'],
  ['/events', 'Account suspended'],
  ['/webhooks/:webhook', 'user.suspended'],
  ['/people/:person', 'Erase'],
  ['/reviews', `Approve: ${MARKUP}`],
  ['/organizations/:organization/settings', 'Delete organization'],
])(
  'the dialog at %s for %s is accessible, shows markup as text and gives the focus back',
  async (path, name) => {
    const { page, dialog } = operator;
    await operator.open(resolve(path));
    await button(page, name).press('Enter');
    await sees(dialog, MARKUP);
    await examine(operator);
    await page.keyboard.press('Escape');
    await dialog.waitFor({ state: 'detached' });
    await button(page, name).and(page.locator(':focus')).waitFor();
  },
);

test('the portal’s own page is accessible', async () => {
  await portal.open('/');
  await sees(portal.page, `Single sign-on for ${MARKUP}`);
  await examine(portal);
});

test('the portal opens every shared page, and none asks for what a portal may not read', async () => {
  for (const [path, words] of SHARED) {
    await portal.open(resolve(path));
    await sees(portal.page, words);
    expect([path, ...portal.problems, ...portal.overreach]).toEqual([path]);
  }
});

test('these checks notice markup that does get in, and the policy keeps it from running', async () => {
  const { page, problems } = operator;
  await operator.open('/apps');
  await page.evaluate((html) => document.querySelector('main').insertAdjacentHTML('beforeend', html), MARKUP);
  await eventually(() => expect(problems.join()).toContain('CSP violation: script-src-attr'));
  await expect(expectAccessible(page)).rejects.toThrow('image-alt');
  await operator.open('/apps');
  expect(problems.splice(0).join()).not.toContain('Dialog');
});

test('a keyboard skips to the content, and a phone reaches the menu', async () => {
  const { page } = operator;
  await operator.open('/people');
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await page.keyboard.press('Tab');
  await link(page, 'Export CSV').and(page.locator(':focus')).waitFor();

  await page.setViewportSize(NARROW);
  await button(page, 'Menu').click();
  await link(page, 'Webhooks').click();
  await page.getByRole('heading', { name: 'Webhooks' }).waitFor();
  await link(page, 'People').waitFor({ state: 'hidden' });
  await page.setViewportSize(WIDE);
});

test('the theme follows the system until one is chosen, and the choice is kept', async () => {
  const { page } = operator;
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  await operator.open('/apps');
  expect(await background()).toBe('rgb(245, 247, 249)');
  await button(page, 'Dark theme').click();
  await operator.open('/apps');
  expect(await background()).toBe('rgb(13, 22, 29)');
  expect(operator.problems).toEqual([]);
});

test('a page says when Kedge cannot be reached, and recovers', async () => {
  const { page, context } = operator;
  await operator.open('/reviews');
  await context.setOffline(true);
  await page.getByLabel('Status').selectOption('Resolved');
  await sees(page.getByRole('alert'), 'Kedge cannot be reached');
  await context.setOffline(false);
  await button(page, 'Try again').click();
  await sees(page, 'Nothing resolved yet');
});
