import { Injectable } from '@nestjs/common';
import { findClient, launchUrl, type LaunchableClient } from '#libs/apps';
import { readSignIn, type Connection } from '#libs/connections';
import { Database, type Transaction } from '#libs/database';
import { Directory } from '#libs/directory';
import {
  Cookies,
  OpenIdProvider,
  redirect,
  withCookie,
  type HttpResponse,
  type LiveSession,
} from '#libs/openid-provider';
import { createSession, type Authentication, type SamlSession } from '#libs/sessions';
import { Settings } from '#libs/settings';
import { Activity } from '#libs/warnings';
import { DryRuns } from '../diagnostics/dry-runs.js';
import { TestSignIns } from '../diagnostics/test-sign-ins.js';
import { logSignIn } from '../log/log-writer.js';
import { Refusals } from '../refusals/refusals.js';
import { acceptedDecision, withFix } from '../report/decisions.js';
import { findingsOf, type Verified } from '../report/findings.js';
import type { Attempt } from './attempts.js';

export interface VerifiedSignIn extends Verified {
  saml: SamlSession | null;
  /** Missing from one that the first release parked. */
  authentication?: Authentication;
  /** The `sid` of an OIDC IdP's ID token. */
  idpSessionId?: string | null;
}

/** An answer, or the work towards one that must wait for the transaction to commit. */
export type Completion = HttpResponse | (() => Promise<HttpResponse>);

interface Admitted {
  session: LiveSession;
  cookie: string;
}

/** A sign-in that waited for its browser has been through JSON. */
function authenticationOf({ authentication }: VerifiedSignIn): Authentication {
  const { at = null, acr = null, amr = [], endsAt = null } = authentication ?? {};
  return { at: at && new Date(at), acr, amr, endsAt: endsAt && new Date(endsAt) };
}

/** Where every sign-in ends once its protocol's checks have passed: the account, the session, the code and the log, together. */
@Injectable()
export class SignInCompletion {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly directory: Directory,
    private readonly cookies: Cookies,
    private readonly provider: OpenIdProvider,
    private readonly refusals: Refusals,
    private readonly dryRuns: DryRuns,
    private readonly tests: TestSignIns,
    private readonly activity: Activity,
  ) {}

  async inTransaction(work: (tx: Transaction) => Promise<Completion>): Promise<HttpResponse> {
    await this.provider.prepare();
    const completion = await this.database.transaction(work);
    return typeof completion === 'function' ? completion() : completion;
  }

  /** For an answer that is known to be in the browser that asked for it. */
  async completeSolicited(
    tx: Transaction,
    connection: Connection,
    signIn: VerifiedSignIn,
    attempt: Attempt,
  ): Promise<Completion> {
    const { purpose } = attempt;
    if (purpose.ownPage) {
      const admitted = await this.admit(tx, connection, signIn, null, attempt);
      if (!('session' in admitted)) return admitted;
      return this.withSession(redirect(this.settings.publicUrl + purpose.ownPage.finish), admitted);
    }
    if (!purpose.authorization) {
      return async () =>
        this.tests.finish(this.database, purpose.testId, await this.dryRuns.decide(connection, signIn));
    }
    const appId = purpose.authorization.client_id;
    // Its answer comes with the door's load. If it fails, so does that.
    const reading = findClient(tx, appId).catch(() => undefined);
    const admitted = await this.admit(tx, connection, signIn, appId, attempt);
    if (!('session' in admitted)) return admitted;
    const response = await this.provider.resume(tx, purpose, { ...admitted, client: await reading });
    return this.withSession(response, admitted);
  }

  /** The application gets no code that it did not ask for. It is told to ask, and the new session then answers. */
  async completeUnsolicited(
    tx: Transaction,
    connection: Connection,
    signIn: VerifiedSignIn,
    { app, targetLinkUri }: { app: LaunchableClient; targetLinkUri?: string },
  ): Promise<Completion> {
    const admitted = await this.admit(tx, connection, signIn, app.id);
    if (!('session' in admitted)) return admitted;
    const launch = {
      issuer: this.settings.publicUrl,
      connection,
      email: admitted.session.account.email,
      targetLinkUri,
    };
    return this.withSession(redirect(launchUrl(app.initiateLoginUri, launch)), admitted);
  }

  private async admit(
    tx: Transaction,
    connection: Connection,
    signIn: VerifiedSignIn,
    appId: string | null,
    attempt?: Attempt,
  ): Promise<Admitted | HttpResponse> {
    const flow = attempt ? 'application' : 'idp';
    const reading = readSignIn(connection, signIn.identity);
    const outcome = await this.directory.applyOne(
      connection.organizationId,
      { type: 'signIn', connection, statement: reading.statement },
      { tx },
    );
    if (outcome.refusal) {
      const { refusal, userId } = outcome;
      return this.refusals.refuseIn(tx, {
        connection,
        refusal: withFix(refusal),
        evidence: signIn,
        attempt,
        flow,
        userId,
      });
    }
    const { account, effect } = outcome;
    const decision = acceptedDecision({ effect, userId: account.id, role: account.role });
    logSignIn(tx, connection, { flow, appId, findings: findingsOf(connection, signIn, reading), decision });
    tx.afterCommit(() => this.activity.signInAccepted(connection));
    const origin = {
      appId: attempt ? appId : null,
      browserHash: attempt?.browserHash ?? null,
      saml: signIn.saml,
      oidc: connection.oidc && { subject: signIn.identity.nameId, sid: signIn.idpSessionId },
      authentication: authenticationOf(signIn),
    };
    const { session, cookie } = createSession(tx, connection, account.id, origin);
    return { session: { ...session, account, connection }, cookie };
  }

  private withSession(response: HttpResponse, { cookie }: Admitted): HttpResponse {
    return withCookie(response, this.cookies.setSession(cookie));
  }
}
