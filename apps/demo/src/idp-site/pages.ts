import type { Delivery } from '../idp/index.js';
import { html, type Html } from '../web/html.js';
import { actionButton, badge, type MessageLog, type Tone } from '../web/parts.js';
import { CHANGES, type Change } from './provisioning.js';
import { CUSTOMER, type Employee } from './staff.js';

export const IDP_NAME = `${CUSTOMER.name}’s identity provider`;

const STATES: Record<Employee['state'], [string, Tone]> = {
  unprovisioned: ['Not provisioned', 'plain'],
  active: ['Provisioned', 'good'],
  deactivated: ['Deactivated', 'bad'],
  deleted: ['Deleted', 'bad'],
};

const LABELS: Record<Change, string> = {
  provision: 'Provision',
  retitle: 'Change title',
  regroup: 'Change group',
  deactivate: 'Deactivate',
  reactivate: 'Reactivate',
  delete: 'Delete',
};

function employeeItem({ id, name, email, title, group, state }: Employee): Html {
  const buttons = CHANGES[state].map((change, place) =>
    actionButton(
      `change-${id}-${place}`,
      `/people/${id}/${change}`,
      html`${LABELS[change]}<span class="unseen"> ${name}</span>`,
      ['deactivate', 'delete'].includes(change) ? 'small danger' : 'small',
    ),
  );
  return html`<li class="stack">
    <div>
      <div class="row"><strong>${name}</strong> ${badge(...STATES[state])}</div>
      <small>${email} · ${title} · ${group}</small>
    </div>
    <div class="buttons">${buttons}</div>
  </li>`;
}

export const directoryPage = (employees: Employee[], log: MessageLog): Html =>
  html`<main class="pane alone">
    <header><h1>${IDP_NAME}</h1></header>
    <section class="section stack">
      <h2>People <small>All fictional. Each button sends a real SCIM request.</small></h2>
      <ul class="people" id="people" data-live tabindex="-1">
        ${employees.map(employeeItem)}
      </ul>
      <form class="fields" method="post" action="/people" data-in-place>
        <label>New person’s name <input name="name" required maxlength="60" autocomplete="off" /></label>
        <button>Add</button>
      </form>
    </section>
    <section class="section stack">
      <h2>SCIM requests to Kedge</h2>
      <div id="requests" data-live tabindex="-1">${log.view('None yet.')}</div>
    </section>
  </main>`;

/** The form posts back to its own URL, which holds the AuthnRequest. */
export const choicePage = (employees: Employee[]): Html =>
  html`<main class="card">
    <p class="muted">${IDP_NAME}</p>
    <h1>Who are you?</h1>
    <p>A real one would ask for a password. This one signs a SAML response for whomever you pick.</p>
    <form class="stack" method="post">
      ${employees.map(
        ({ id, name, email, state }) =>
          html`<button class="choice row" name="id" value="${id}">
            <span>${name} <small>${email}</small></span>
            ${['deactivated', 'deleted'].includes(state) && badge(...STATES[state])}
          </button>`,
      )}
    </form>
    <small>It vouches even for people who have left, so that you can see Kedge refuse them.</small>
  </main>`;

export const answerPage = ({ url, fields }: Required<Delivery>): Html =>
  html`<main class="card">
    <h1>Signing you in…</h1>
    <form method="post" action="${url}" data-at-once>
      ${Object.entries(fields).map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}" />`)}
      <button class="primary">Continue</button>
    </form>
  </main>`;
