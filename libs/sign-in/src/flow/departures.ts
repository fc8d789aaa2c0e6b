import { Injectable } from '@nestjs/common';
import { isReady, type Connection } from '#libs/connections';
import { Database } from '#libs/database';
import { Settings } from '#libs/settings';
import { withCookie, type Answer } from '../browser/answer.js';
import { Cookies } from '../browser/cookies.js';
import { parametersOf, type Visit } from '../browser/visit.js';
import { noticePage } from '../pages/notice.js';
import { workEmailPage } from '../pages/work-email.js';
import { OpenIdProvider } from '../provider/open-id-provider.js';
import { PATHS } from '../provider/paths.js';
import { Refusals } from '../refusals/refusals.js';
import { TestSignIns } from '../trials/test-sign-ins.js';
import { createAttempt, newRequestId, type Purpose } from './attempts.js';
import { OidcSignIn } from './oidc-sign-in.js';
import { RateLimits } from './rate-limits.js';
import { SamlSignIn } from './saml-sign-in.js';

const TEST_IS_OVER = noticePage({
  status: 410,
  title: 'This test link no longer works',
  paragraphs: ['It has been used or has expired. Start a new test from the set-up page.'],
});

/** The first half of a sign-in: from an application's request to the IdP's door. */
@Injectable()
export class Departures {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly provider: OpenIdProvider,
    private readonly cookies: Cookies,
    private readonly limits: RateLimits,
    private readonly refusals: Refusals,
    private readonly tests: TestSignIns,
    private readonly saml: SamlSignIn,
    private readonly oidc: OidcSignIn,
  ) {}

  async authorize(visit: Visit, parameters = parametersOf(visit)): Promise<Answer> {
    const result = await this.provider.authorize(parameters, this.cookies.session(visit));
    if (!('authorization' in result)) return result;
    const { authorization, target, appName } = result;
    if (target.connection) return this.depart(visit, target.connection, { authorization });
    // The request travels in the form's URL, so asking for the email stores nothing.
    const email = authorization.login_hint;
    parameters.delete('login_hint');
    return workEmailPage({
      appName,
      email,
      action: `${this.settings.publicUrl}${PATHS.workEmail}?${parameters}`,
    });
  }

  submitEmail(visit: Visit): Promise<Answer> {
    const parameters = new URLSearchParams(visit.query);
    parameters.set('login_hint', parametersOf(visit).get('email')?.trim().slice(0, 320) ?? '');
    return this.authorize(visit, parameters);
  }

  async startTest(visit: Visit): Promise<Answer> {
    const parameters = parametersOf(visit);
    const testId = parameters.get('id') ?? '';
    const connection = await this.tests.open(testId, parameters.get('token') ?? '');
    return connection ? this.depart(visit, connection, { testId }) : TEST_IS_OVER;
  }

  private async depart(visit: Visit, connection: Connection, purpose: Purpose): Promise<Answer> {
    this.limits.admit('start', connection.id);
    const attempt = { purpose, answered: false };
    if (!isReady(connection))
      return this.refusals.refuse({ connection, refusal: 'connection_not_ready', attempt });

    const {
      prompt = '',
      max_age: maxAge,
      login_hint: loginHint,
    } = purpose.authorization ?? ({} as Record<string, string>);
    // Kedge cannot know how old the IdP's own session is, so a limit on its age means signing in afresh.
    const forceLogin = /\b(login|select_account)\b/.test(prompt) || maxAge !== undefined;
    const id = newRequestId();
    const departure = await (connection.oidc ? this.oidc : this.saml).request(connection, {
      id,
      forceLogin,
      loginHint,
    });
    if ('refusal' in departure) {
      return this.refusals.refuse({
        connection,
        refusal: departure.refusal,
        evidence: { checks: departure.checks },
        attempt,
      });
    }
    const browser = this.cookies.markBrowser(visit);
    await createAttempt(this.database, connection, { id, browserHash: browser.hash, purpose });
    return withCookie(departure, browser.cookie);
  }
}
