import type { OutgoingMessage } from '#libs/saml';
import { redirect, type Answer } from '../browser/answer.js';
import { hiddenFields, html } from './html.js';
import { page, SUBMIT_FORM } from './layout.js';

/** Has the browser carry a SAML message to the IdP, by whichever binding the IdP takes. */
export function toIdp(message: OutgoingMessage): Answer {
  if (message.binding === 'redirect') return redirect(message.url);
  return page(
    200,
    'Continue to your organization',
    html`<p class="muted">Your organization’s sign-in service takes it from here.</p>
      <form method="post" action="${message.url}">
        ${hiddenFields(message.fields)}
        <button type="submit">Continue</button>
      </form>
      ${SUBMIT_FORM}`,
  );
}
