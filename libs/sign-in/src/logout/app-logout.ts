import { Injectable } from '@nestjs/common';
import { Database } from '#libs/database';
import { fail } from '#libs/failures';
import { sameSecret, Vault } from '#libs/secrets';
import { Settings } from '#libs/settings';
import { findClient } from '../apps/look-up.js';
import { redirect, withCookie, withQuery, type Answer } from '../browser/answer.js';
import { Cookies } from '../browser/cookies.js';
import { parametersOf, type Visit } from '../browser/visit.js';
import { SigningKeys } from '../keys/signing-keys.js';
import { readIdTokenHint, type AppSession } from '../keys/tokens.js';
import { confirmLogoutPage, signedOut } from '../pages/logout.js';
import { PATHS } from '../provider/paths.js';
import { MAX_AUTHORIZATION_LENGTH } from '../provider/prompts.js';
import { endSessions } from '../sessions/ending.js';
import { Sessions, type StoredSession } from '../sessions/sessions.js';
import { SamlLogout } from './saml-logout.js';

// Each sign-in makes a session, so a person who used two tabs, or was asked to sign in afresh, has several.
const END_IN_BROWSER = endSessions('person_id = $1 and (id = any($2) or browser_hash = any($3))');

const PARAMETERS = ['id_token_hint', 'client_id', 'post_logout_redirect_uri', 'state'] as const;
type LogoutRequest = Partial<Record<(typeof PARAMETERS)[number], string>>;

/** OIDC RP-Initiated Logout. */
@Injectable()
export class AppLogout {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly vault: Vault,
    private readonly keys: SigningKeys,
    private readonly cookies: Cookies,
    private readonly sessions: Sessions,
    private readonly saml: SamlLogout,
  ) {}

  async logOut(visit: Visit): Promise<Answer> {
    const parameters = parametersOf(visit);
    const request: LogoutRequest = {};
    for (const name of PARAMETERS) if (parameters.get(name)) request[name] = parameters.get(name) ?? '';
    const hint = await this.readHint(request);
    const returnTo = await this.returnUrl(request, hint);

    const url = this.settings.publicUrl + PATHS.logout;
    const confirmation = parameters.get('confirmation');
    // The session's cookie stays behind on an application's cross-site POST, and comes with a GET.
    if (visit.method === 'POST' && confirmation === null) return redirect(withQuery(url, request));

    const [hinted, current] = await Promise.all([
      hint && this.sessions.byId(hint.sessionId),
      this.sessions.byCookie(this.cookies.session(visit)),
    ]);
    if (!current || (hint && hint.personId !== current.personId)) {
      if (hinted) await this.end(hinted);
      // If someone else has signed in here since, the IdP's session in this browser is theirs.
      return hinted && !current ? this.saml.propagate(hinted, returnTo) : signedOut(returnTo);
    }

    // Any site can link here, so without a token that belongs to this browser's session the person is asked.
    const expected = this.vault.keyedHash('logout-confirmation', current.id);
    const vouched =
      hinted?.id === current.id ||
      (current.browserHash !== null && hinted?.browserHash === current.browserHash);
    if (!vouched && !sameSecret(confirmation ?? '', expected)) {
      return confirmLogoutPage(url, { ...request, confirmation: expected });
    }
    await this.end(current, hinted);
    return withCookie(await this.saml.propagate(current, returnTo), this.cookies.clearSession());
  }

  private async end(session: StoredSession, other = session): Promise<void> {
    const [ids, browsers] = [
      [session.id, other.id],
      [session.browserHash, other.browserHash],
    ];
    await this.database.transaction(async (tx) => tx.send(END_IN_BROWSER, [session.personId, ids, browsers]));
  }

  private async readHint({
    id_token_hint: token,
    client_id: clientId,
  }: LogoutRequest): Promise<AppSession | undefined> {
    if (!token) return undefined;
    const hint = await readIdTokenHint(await this.keys.current(), this.settings.publicUrl, token);
    if (!hint) throw fail('invalid_request', 'The id_token_hint is not an ID token of this server.');
    if (clientId && clientId !== hint.appId)
      throw fail('invalid_request', 'The id_token_hint is for another client_id.');
    return hint;
  }

  private async returnUrl(
    { post_logout_redirect_uri: uri, client_id: clientId, state = '' }: LogoutRequest,
    hint: AppSession | undefined,
  ): Promise<string | undefined> {
    if (state.length > MAX_AUTHORIZATION_LENGTH) {
      throw fail('invalid_request', `The state is over ${MAX_AUTHORIZATION_LENGTH} characters.`);
    }
    if (!uri) return undefined;
    const app = await findClient(this.database, hint?.appId ?? clientId);
    if (app && [...app.postLogoutRedirectUris, ...app.redirectUris].includes(uri))
      return withQuery(uri, { state });
    throw fail('invalid_request', 'The post_logout_redirect_uri is not registered for the application.');
  }
}
