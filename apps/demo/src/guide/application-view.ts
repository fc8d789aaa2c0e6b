import type { Application } from '../application/application.js';
import { nameOf, type KedgeUser } from '../application/kedge-event.js';
import type { Session } from '../application/sessions.js';
import { CUSTOMER } from '../idp-site/staff.js';
import { BREAK_GLASS } from '../launch/break-glass.js';
import { html, type Content, type Html } from '../web/html.js';
import { badge, shortId } from '../web/parts.js';
import { SIGN_IN_URL } from './steps.js';

export interface Visitor {
  session?: Session;
  /** A logout token has ended this browser's session. */
  loggedOutByKedge: boolean;
}

const signedOut = ({ loggedOutByKedge }: Visitor): Html =>
  html`${loggedOutByKedge && html`<p class="notice" role="alert"><strong>Kedge has ended your session.</strong></p>`}
    <div class="row">
      <h3>You are signed out</h3>
      <a id="sso" class="button" href="${SIGN_IN_URL}">Sign in with SSO</a>
    </div>
    <form class="fields" method="post" action="/password" data-in-place>
      <label>Email <input name="email" type="email" required value="alice@${CUSTOMER.domain}" /></label>
      <label>Password <input name="password" type="password" autocomplete="off" /></label>
      <button>Sign in with a password</button>
    </form>
    <small>
      ${CUSTOMER.domain} enforces SSO, except for its break-glass address: <code>${BREAK_GLASS.email}</code>,
      password <code>${BREAK_GLASS.password}</code>.
    </small>`;

const signedIn = (name: string, detail: Content): Html =>
  html`<form class="row" method="post" action="/logout">
    <span class="avatar good" aria-hidden="true">${/\p{L}/u.exec(name)?.[0].toUpperCase()}</span>
    <div class="grow">
      <h3>Signed in as ${name}</h3>
      <small>${detail}</small>
    </div>
    <button id="sign-out">Sign out</button>
  </form>`;

export function sessionView(visitor: Visitor, { accounts }: Application): Html {
  const { session } = visitor;
  if (session?.via === 'password') return signedIn(session.email, 'By password: this address is exempt');
  const user = session && accounts.get(session.userId);
  return user ? signedIn(nameOf(user), user.email) : signedOut(visitor);
}

const accountRow = (user: KedgeUser): Html =>
  html`<tr>
    <td>${nameOf(user)} <small>${shortId(user.id)} ${user.title}</small></td>
    <td>${user.role}</td>
    <td>${badge(user.status, user.status === 'active' ? 'good' : 'bad')}</td>
  </tr>`;

export function accountsView(users: KedgeUser[]): Html {
  if (!users.length) return html`<p class="empty">None yet.</p>`;
  return html`<table>
    <thead>
      <tr>
        ${['Name, id and title', 'Role', 'Status'].map((heading) => html`<th scope="col">${heading}</th>`)}
      </tr>
    </thead>
    <tbody>
      ${users.map(accountRow)}
    </tbody>
  </table>`;
}
