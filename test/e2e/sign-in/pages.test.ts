import { createApplication, type Application } from '../../support/application.js';
import { expectAccessible, launchBrowser, openPage, type Browser } from '../../support/browser.js';
import { readMessage } from '../../support/idp.js';
import { startKedge, type Kedge } from '../../support/kedge.js';
import { createCustomer } from './customer.js';

let kedge: Kedge;
let app: Application;
let browser: Browser;
beforeAll(async () => {
  [kedge, browser] = await Promise.all([startKedge(), launchBrowser()]);
  app = await createApplication(kedge);
});
afterAll(() => Promise.all([browser.close(), kedge.stop()]));

/** Opens the work-email page in a browser that also plays a POST-only IdP, on another site, for a person with no account. */
async function visit(options: Parameters<typeof openPage>[1]) {
  const { idp, ada } = await createCustomer(
    kedge,
    { policy: { lifecycleOwner: 'scim' } },
    { bindings: ['post'], ssoUrl: `${kedge.url.replace('127.0.0.1', 'localhost')}/idp` },
  );
  const opened = await openPage(browser, options);
  await opened.page.route(idp.settings.ssoUrl, async (route) => {
    const fields = Object.fromEntries(new URLSearchParams(route.request().postData()!));
    const answer = await idp.answer(readMessage({ url: idp.settings.ssoUrl, fields }), ada);
    const inputs = Object.entries(answer.fields).map(
      ([name, value]) => `<input type="hidden" name="${name}" value="${value}">`,
    );
    const body = `<form method="post" action="${answer.url}">${inputs.join('')}<button>Log in</button></form>`;
    await route.fulfill({ contentType: 'text/html', body });
  });
  await opened.page.goto((await app.begin()).url);
  const enter = async (email: string) => {
    await opened.page.getByLabel('Work email').fill(email);
    await opened.page.getByRole('button', { name: 'Continue' }).click();
  };
  return { ...opened, enter, email: ada.nameId };
}

it.each(['light', 'dark'] as const)(
  'are accessible in the %s scheme, on a phone, within their content policy',
  async (colorScheme) => {
    const { page, problems, enter, email } = await visit({
      colorScheme,
      viewport: { width: 360, height: 640 },
    });
    await enter('ada@unknown.example');
    await page.getByRole('alert').waitFor();
    await expectAccessible(page);
    await enter(email);
    await page.getByRole('button', { name: 'Log in' }).click();
    expect(await page.locator('#code').textContent()).toBe('not_provisioned');
    await expectAccessible(page);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
    expect(problems).toEqual([]);
  },
);

it('work without JavaScript', async () => {
  const { page, enter, email } = await visit({ javaScriptEnabled: false });
  await enter(email);
  await page.getByRole('heading', { name: 'Continue to your organization' }).waitFor();
  await page.getByRole('button', { name: 'Continue' }).click();
  await page.getByRole('button', { name: 'Log in' }).click();
  expect(await page.locator('#code').textContent()).toBe('not_provisioned');
});
