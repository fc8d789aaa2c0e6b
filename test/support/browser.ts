import { accessSync, constants, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';

declare const requireOnce: NodeJS.Require;

const { chromium }: typeof import('playwright-core') = requireOnce('playwright-core');

// The shell is the same engine without a window around it, and takes a third less CPU.
const NAMES = [
  'chromium-headless-shell',
  'chromium',
  'chromium-browser',
  'google-chrome',
  'google-chrome-stable',
];

// Without these, Chromium calls its maker's servers at every start.
const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

// Chromium reads one such list, so this replaces Playwright's, and begins with what the tests need of that.
const DISABLED_FEATURES = [
  'AimEnabled',
  'AvoidCorsURLLoaderRestartOnRedirect',
  'AvoidUnnecessaryBeforeUnloadCheckSync',
  'DestroyProfileOnBrowserClose',
  'HttpsFirstBalancedModeAutoEnable',
  'HttpsUpgrades',
  'LensOverlay',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'PaintHolding',
  'PreconnectToSearch',
  'ThirdPartyStoragePartitioning',
  // Each window would load its address bar's pop-ups as web pages, for most of a second of CPU.
  'WebUIOmniboxAimPopup',
  'WebUIOmniboxFullPopup',
  'WebUIOmniboxPopup',
];

function isProgram(file: string) {
  try {
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** CHROMIUM_PATH, else a Chromium on PATH, else the Linux one inside an npm package. conda-forge has none. */
async function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const installed = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(isProgram);
  const found = process.env.CHROMIUM_PATH || installed;
  if (found) return found;
  if (process.platform !== 'linux') throw new Error('Set CHROMIUM_PATH to a Chromium or Chrome program.');
  const packaged = await import('@sparticuz/chromium');
  return packaged.default.executablePath();
}

export async function launchBrowser() {
  const args = [...QUIET, `--disable-features=${DISABLED_FEATURES.join(',')}`];
  return chromium.launch({ executablePath: await findChromium(), args });
}

/**
 * A page with cookies of its own. `problems` gathers what goes wrong in it and in the windows that it opens:
 * uncaught errors, console errors, violations of a content security policy, and dialogs, which only injected
 * markup would open. A 4xx reply is no problem by itself, since tests provoke refusals.
 */
export async function openPage(browser: Browser, options: BrowserContextOptions = {}) {
  const context = await browser.newContext({
    viewport: { width: 1280, height: 860 },
    locale: 'en-US',
    reducedMotion: 'reduce',
    ...options,
  });
  context.setDefaultTimeout(45_000);
  const problems: string[] = [];
  context.on('weberror', (error) => problems.push(`Uncaught: ${error.error().message}`));
  context.on('console', (message) => {
    if (message.type() !== 'error' || /responded with a status of 4\d\d/.test(message.text())) return;
    problems.push(`Console: ${message.text()} (${message.location().url})`);
  });
  context.on('dialog', (dialog) => {
    problems.push(`Dialog: ${dialog.message()}`);
    void dialog.dismiss();
  });
  await context.addInitScript(() =>
    addEventListener('securitypolicyviolation', (event) =>
      console.error(`CSP violation: ${event.violatedDirective} ${event.blockedURI}`),
    ),
  );
  return { page: await context.newPage(), context, problems };
}

const axeSource = readFileSync(require.resolve('axe-core/axe.min.js'), 'utf8');

// A rule's findings all have the rule's impact, so the lesser rules need not run.
// Without `preload: false`, axe fetches style sheets, which a strict policy reports.
const RUN_AXE = `axe.run({
  resultTypes: ['violations'],
  preload: false,
  rules: Object.fromEntries(axe._audit.rules
    .filter(({ impact }) => impact === 'minor' || impact === 'moderate')
    .map(({ id }) => [id, { enabled: false }])),
}).then(({ violations }) => violations)`;

/** Throws on axe's serious and critical findings. axe goes in by the debugging protocol, past any page's policy. */
export async function expectAccessible(page: Page) {
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(axeSource);
  // Colours in mid-transition would be measured wrongly.
  await page.evaluate(`Promise.allSettled(
    document.getAnimations().filter((a) => a.effect.getTiming().iterations !== Infinity).map((a) => a.finished))`);
  const violations = await page.evaluate<import('axe-core').Result[]>(RUN_AXE);
  const findings = violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}\n${node.failureSummary}`));
  if (findings.length) throw new Error(`axe on ${page.url()}:\n\n${findings.join('\n\n')}`);
}

export type { Browser, Page };
