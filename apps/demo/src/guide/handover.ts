import type { KedgeApi } from '../application/kedge-api.js';
import type { KedgeEvent } from '../application/kedge-event.js';
import { html, type Html } from '../web/html.js';
import { counted } from '../web/parts.js';
import { describeChanges } from './arrivals.js';

const TO_SCIM = { policy: { lifecycleOwner: 'scim' } };

interface Tally {
  count: number;
  examples: { email: string | null; changes?: KedgeEvent['data']['changes'] }[];
}

export type Preview = Record<'gainAccess' | 'loseAccess' | 'roleChanges' | 'fieldChanges', Tally>;

/** The change of the connection's lifecycle owner. The preview and the change send the same body. */
export class Handover {
  private previewAsked = false;

  constructor(
    private readonly kedge: KedgeApi,
    private readonly connectionId: string,
  ) {}

  async isDone(): Promise<boolean> {
    const { policy } = await this.kedge<typeof TO_SCIM>('GET', `/connections/${this.connectionId}`);
    return policy.lifecycleOwner === TO_SCIM.policy.lifecycleOwner;
  }

  showPreview(): void {
    this.previewAsked = true;
  }

  /** Asked afresh each time, since the visitor may change people at the IdP while reading it. */
  async preview(): Promise<Preview | undefined> {
    if (!this.previewAsked) return undefined;
    return this.kedge<Preview>('POST', `/connections/${this.connectionId}/preview`, TO_SCIM);
  }

  async apply(): Promise<void> {
    await this.kedge('PATCH', `/connections/${this.connectionId}`, TO_SCIM);
  }
}

export function previewView({ gainAccess, loseAccess, roleChanges, fieldChanges }: Preview): Html {
  const line = ({ count, examples }: Tally, one: string, many: string, withChanges = false): Html =>
    html`<div>
      <dt>${counted(count, one, many)}</dt>
      ${examples.map(({ email, changes }) => html`<dd>${email}${withChanges && `, ${describeChanges(changes)}`}</dd>`)}
      ${!count && html`<dd class="unseen">Nobody</dd>`}
    </div>`;
  return html`<dl class="preview stack">
    ${line(gainAccess, 'person gains access', 'people gain access')}
    ${line(loseAccess, 'person loses access', 'people lose access')}
    ${line(roleChanges, 'role changes', 'roles change', true)}
    ${line(fieldChanges, 'profile changes', 'profiles change', true)}
  </dl>`;
}
