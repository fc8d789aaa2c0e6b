import { IDP_NAME } from '../idp-site/pages.js';
import { html, type Html } from '../web/html.js';
import { accountsView, sessionView, type Visitor } from './application-view.js';
import type { Stage, StepState } from './story.js';

const stepItem = ({ title, state, content }: StepState, index: number): Html =>
  html`<li class="${state}" ${state === 'current' && html`aria-current="step"`}>
    <span class="mark ${state === 'done' ? 'good' : 'plain'}" aria-hidden="true">
      ${state === 'done' ? '✓' : index + 1}
    </span>
    <div class="stack">
      <h3>${title}${state === 'done' && html`<span class="unseen"> (done)</span>`}</h3>
      ${state === 'done' ? html`<p class="muted">${content}</p>` : content}
    </div>
  </li>`;

const ENDING = html`<div class="section stack next">
  <h3>One account, from first sign-in to last day</h3>
  <p>The application spoke no SAML and no SCIM. More to try:</p>
  <ul>
    <li>Reactivate the leaver, or change someone’s group and watch their role follow.</li>
    <li>Try to get round SSO with the password form.</li>
    <li>Open a person in the console, to see where each value came from.</li>
    <li>Read <code>docs/integration.md</code> to do the same in your application.</li>
  </ul>
</div>`;

function guidePane(steps: StepState[]): Html {
  const done = steps.filter(({ state }) => state === 'done').length;
  return html`<section class="pane guide" aria-labelledby="guide-title">
    <header class="row">
      <h2 id="guide-title">The two-minute tour <small>Steps tick themselves off</small></h2>
      <span class="badge info" id="progress" data-live role="status">${done} of ${steps.length} done</span>
    </header>
    <div id="steps" data-live tabindex="-1">
      <ol class="steps">
        ${steps.map(stepItem)}
      </ol>
      ${done === steps.length && ENDING}
    </div>
  </section>`;
}

const idpPane = (url: string): Html =>
  html`<section class="pane" aria-labelledby="idp-title">
    <header class="row">
      <h2 id="idp-title">${IDP_NAME} <small>Your customer: SAML and SCIM</small></h2>
      <a href="${url}" target="_blank"><code>${new URL(url).host}</code></a>
    </header>
    <iframe src="${url}" title="${IDP_NAME}"></iframe>
  </section>`;

const applicationPane = ({ application, arrivals }: Stage, visitor: Visitor): Html =>
  html`<section class="pane" aria-labelledby="application-title">
    <header>
      <h2 id="application-title">Sample application <small>Your product: OIDC and webhooks</small></h2>
    </header>
    <div class="section stack" id="session" data-live tabindex="-1">${sessionView(visitor, application)}</div>
    <div class="section stack">
      <h3>Its users</h3>
      <div id="accounts" data-live>${accountsView([...application.accounts.values()])}</div>
    </div>
    <div class="section stack">
      <h3>Webhooks and logouts from Kedge</h3>
      <div id="arrivals" data-live tabindex="-1">${arrivals.log.view('None yet.')}</div>
    </div>
  </section>`;

export const guidePage = (stage: Stage, idpUrl: string, steps: StepState[], visitor: Visitor): Html =>
  html`<header class="masthead row">
      <div>
        <h1>Kedge demo</h1>
        <p class="muted">
          Kedge stands between your customer’s identity provider and your application, and keeps one account
          per person.
        </p>
      </div>
      <form method="post" action="/guide/console" target="_blank"><button>Open Kedge’s console</button></form>
    </header>
    <main class="stage">${guidePane(steps)} ${idpPane(idpUrl)} ${applicationPane(stage, visitor)}</main>`;
