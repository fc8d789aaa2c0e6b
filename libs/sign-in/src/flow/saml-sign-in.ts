import { Injectable } from '@nestjs/common';
import { chooseApp, launchableClients, withQuery } from '#libs/apps';
import { ConnectionReader, Connections, type Connection } from '#libs/connections';
import { Database, type Transaction } from '#libs/database';
import { found, toStorable } from '#libs/failures';
import {
  Cookies,
  parametersOf,
  PATHS,
  randomSecret,
  redirect,
  type HttpRequest,
  type HttpResponse,
} from '#libs/openid-provider';
import { GroupOverage } from '#libs/pull';
import { SamlMessages, SamlVerifier, type SamlCheck, type VerifiedAssertion } from '#libs/saml';
import { Vault } from '#libs/secrets';
import { Settings } from '#libs/settings';
import { EXPIRED_PAGE } from '../pages/refusal.js';
import { toIdp } from '../pages/saml-binding.js';
import { flowRefusal, type FlowRefusalCode, type SignInRefusal } from '../refusals/codes.js';
import { Refusals } from '../refusals/refusals.js';
import { evidenceOfRefused, identityOf } from '../report/findings.js';
import {
  answerAttempt,
  explainUnanswerable,
  findAttempt,
  isRequestId,
  redeemTicket,
  type Attempt,
  type IdpRequest,
  type Parked,
} from './attempts.js';
import { passing } from './checks.js';
import { RateLimits } from './rate-limits.js';
import { SignInCompletion, type Completion, type VerifiedSignIn } from './sign-in-completion.js';
import { useOnce } from './used-messages.js';

const PARKED_PURPOSE = 'parked-sign-in';

interface ParkedSignIn {
  signIn: VerifiedSignIn;
  /** Who vouched for it. The connection may be given another IdP meanwhile. */
  idpIdentity: string | null;
}

interface ReceivedAssertion {
  connection: Connection;
  assertion: VerifiedAssertion;
  signIn: VerifiedSignIn;
}

function signInOf(checks: SamlCheck[], assertion: VerifiedAssertion): VerifiedSignIn {
  const { nameId, sessionIndex, authnInstant, authnContext, authnMethods, sessionEndsAt } = assertion;
  return {
    checks,
    identity: identityOf(assertion),
    saml: nameId && { nameId, sessionIndex },
    authentication: { at: authnInstant, acr: authnContext, amr: authnMethods, endsAt: sessionEndsAt },
  };
}

/** Some IdPs put a fixed text in InResponseTo when they start a sign-in themselves. */
const placeholderRefusal = (id: string | null): SignInRefusal => ({
  ...flowRefusal('unknown_request'),
  detail: `The response answers "${toStorable(id ?? '', 100)}", which is not the id of any request of Kedge's.`,
  fix: 'If the sign-in started at the IdP, start from the application or turn on allowIdpInitiated.',
});

/** The Web Browser SSO profile, around what libs/saml verifies: the request, the replay and the browser. */
@Injectable()
export class SamlSignIn {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly vault: Vault,
    private readonly connections: ConnectionReader,
    private readonly administration: Connections,
    private readonly messages: SamlMessages,
    private readonly verifier: SamlVerifier,
    private readonly cookies: Cookies,
    private readonly limits: RateLimits,
    private readonly refusals: Refusals,
    private readonly completion: SignInCompletion,
    private readonly overage: GroupOverage,
  ) {}

  async request({ saml }: Connection, { id, forceLogin }: IdpRequest): Promise<HttpResponse> {
    const { idp, sp } = found(saml, 'SAML connection');
    const request = {
      idp: found(idp, 'IdP'),
      sp,
      id,
      relayState: id,
      forceAuthn: forceLogin,
      now: new Date(),
    };
    return toIdp(await this.messages.authnRequest(request));
  }

  /** The assertion consumer service. */
  async consume(connection: Connection, req: HttpRequest): Promise<HttpResponse> {
    this.limits.admit('answer', connection.id);
    const { idp, sp } = found(connection.saml, 'SAML connection');
    if (!idp) return this.refusals.refuse({ connection, refusal: 'connection_not_ready' });
    const form = parametersOf(req);
    const [samlResponse, relayState] = [form.get('SAMLResponse') ?? '', form.get('RelayState')];
    const result = await this.verifier.verify(connection.organizationId, {
      samlResponse,
      idp,
      sp,
      now: new Date(),
      // An IdP returns RelayState only to a request, so ours there shows that this is no sign-in of its own.
      allowPlaceholder: connection.saml?.allowIdpInitiated && !isRequestId(relayState),
    });
    if (!result.ok) {
      // RelayState is unsigned: it says whom to tell of a refusal, and never which request is answered.
      const attempt = await findAttempt(this.database, relayState, connection.id);
      return this.refusals.refuse({
        connection,
        refusal: result.refusal,
        evidence: evidenceOfRefused(result),
        attempt,
      });
    }

    const { checks, assertion, learned } = result;
    if (learned) await this.administration.learnCertificate(connection.id, learned);
    const signIn = signInOf(checks, assertion);
    signIn.identity = await this.overage.complete(connection, signIn.identity);
    const received = { connection, assertion, signIn };
    return this.completion.inTransaction((tx) =>
      assertion.inResponseTo
        ? this.takeRequested(tx, received, req)
        : this.takeUnrequested(tx, received, relayState),
    );
  }

  /**
   * Where a parked answer's browser comes back, this time with its cookies. The cookie shows that it started the
   * sign-in and the ticket that it posted the response, so neither can be done by someone else.
   */
  finish(req: HttpRequest): Promise<HttpResponse> {
    const parameters = parametersOf(req);
    const id = parameters.get('request');
    return this.completion.inTransaction(async (tx) => {
      const attempt = await redeemTicket(tx, id, parameters.get('ticket') ?? '');
      if (!attempt) return this.refuseTicket(tx, id);
      const connection = await this.connections.at(tx, attempt.connectionId, attempt.revision);
      if (!connection) return EXPIRED_PAGE;
      const { signIn, idpIdentity } = JSON.parse(
        this.vault.open(PARKED_PURPOSE, attempt.sealedAnswer),
      ) as ParkedSignIn;
      if (idpIdentity !== connection.idpIdentity) {
        return this.refusals.refuseIn(tx, { connection, refusal: 'unknown_request', attempt });
      }
      return this.admitInBrowser(tx, connection, signIn, attempt, this.cookies.browserHashes(req));
    });
  }

  private async refuseTicket(tx: Transaction, id: string | null): Promise<HttpResponse> {
    const attempt = await findAttempt(tx, id);
    const connection = attempt && (await this.connections.find(tx, attempt.connectionId));
    if (!connection) return EXPIRED_PAGE;
    this.limits.admit('finish', connection.id);
    return this.refusals.refuseIn(tx, { connection, refusal: 'replayed_response', attempt });
  }

  private async takeRequested(
    tx: Transaction,
    received: ReceivedAssertion,
    req: HttpRequest,
  ): Promise<Completion> {
    const { connection, assertion, signIn } = received;
    const id = assertion.inResponseTo;
    const matched = passing(signIn, 'unknown_request', 'replayed_response');
    // The IdP's POST is cross-site, so it may come without cookies. The answer then waits for a GET that has them.
    const browserHashes = this.cookies.browserHashes(req);
    const parked = browserHashes.length
      ? undefined
      : this.park({ signIn: matched, idpIdentity: connection.idpIdentity });
    const taken = Promise.all([
      useOnce(tx, connection, assertion),
      answerAttempt(tx, id, connection.id, parked),
    ]);
    if (!parked) {
      const [firstUse, attempt] = await taken;
      return firstUse && attempt
        ? this.admitInBrowser(tx, connection, matched, attempt, browserHashes)
        : this.refuseUnmatched(tx, received, firstUse);
    }
    // Nothing more is written, so the commit leaves with these statements. If they fail, so does it.
    taken.catch(() => undefined);
    return async () => {
      const [firstUse, attempt] = await taken;
      return firstUse && attempt
        ? redirect(withQuery(this.settings.publicUrl + PATHS.finish, { request: id, ticket: parked.ticket }))
        : this.database.transaction((own) => this.refuseUnmatched(own, received, firstUse));
    };
  }

  private async refuseUnmatched(
    tx: Transaction,
    { connection, assertion: { inResponseTo: id }, signIn }: ReceivedAssertion,
    firstUse: boolean,
  ): Promise<HttpResponse> {
    const reason = await explainUnanswerable(tx, id, connection.id);
    const unanswerable = isRequestId(id) ? reason.refusal : placeholderRefusal(id);
    const refusal = firstUse ? unanswerable : 'replayed_response';
    return this.refusals.refuseIn(tx, { connection, refusal, attempt: reason.attempt, evidence: signIn });
  }

  private async takeUnrequested(
    tx: Transaction,
    { connection, assertion, signIn }: ReceivedAssertion,
    relayState: string | null,
  ): Promise<Completion> {
    const refuse = (refusal: FlowRefusalCode): Promise<HttpResponse> =>
      this.refusals.refuseIn(tx, { connection, refusal, evidence: signIn, flow: 'idp' });
    if (!connection.saml?.allowIdpInitiated) return refuse('idp_initiated_not_allowed');
    const [firstUse, apps] = await Promise.all([
      useOnce(tx, connection, assertion),
      launchableClients(tx, connection.organizationId),
    ]);
    if (!firstUse) return refuse('replayed_response');
    const handover = chooseApp(apps, relayState);
    if (!handover) return refuse('no_application');
    return this.completion.completeUnsolicited(
      tx,
      connection,
      passing(signIn, 'replayed_response'),
      handover,
    );
  }

  private admitInBrowser(
    tx: Transaction,
    connection: Connection,
    signIn: VerifiedSignIn,
    attempt: Attempt,
    browserHashes: string[],
  ): Promise<Completion> {
    return browserHashes.includes(attempt.browserHash)
      ? this.completion.completeSolicited(tx, connection, passing(signIn, 'browser_mismatch'), attempt)
      : this.refusals.refuseIn(tx, { connection, refusal: 'browser_mismatch', evidence: signIn, attempt });
  }

  private park(response: ParkedSignIn): Parked {
    return {
      ticket: randomSecret(),
      sealedAnswer: this.vault.seal(PARKED_PURPOSE, JSON.stringify(response)),
    };
  }
}
