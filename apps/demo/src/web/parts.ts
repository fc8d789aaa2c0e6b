import { html, type Content, type Html } from './html.js';

export type Tone = 'good' | 'bad' | 'info' | 'plain';

export const badge = (text: Content, tone: Tone): Html => html`<span class="badge ${tone}">${text}</span>`;

/** The end of an id, since those made close in time begin alike. */
export const shortId = (id: string): Html => html`<code class="id" title="${id}">…${id.slice(-6)}</code>`;

export const counted = (count: number, one: string, many: string): string =>
  `${count} ${count === 1 ? one : many}`;

/** Posts to `action` without leaving the page. The id lets the button keep the focus when its label changes. */
export const actionButton = (id: string, action: string, label: Content, style = ''): Html =>
  html`<form method="post" action="${action}" data-in-place>
    <button id="${id}" class="${style}">${label}</button>
  </form>`;

export interface Message {
  id: string;
  label: string;
  tone: Tone;
  summary: Content;
  /** What is shown, as JSON, when the entry is opened. */
  detail: unknown;
}

const KEPT = 50;

/** The latest messages between two of the demo's parts, newest first. */
export class MessageLog {
  private messages: Message[] = [];

  add(message: Message): void {
    if (this.messages.some(({ id }) => id === message.id)) return;
    this.messages = [message, ...this.messages].slice(0, KEPT);
  }

  view(whenEmpty: string): Html {
    if (!this.messages.length) return html`<p class="empty">${whenEmpty}</p>`;
    return html`<ul class="log">
      ${this.messages.map(
        ({ id, label, tone, summary, detail }) =>
          html`<li>
            <details id="message-${id}">
              <summary id="summary-${id}">${badge(label, tone)} <span>${summary}</span></summary>
              <pre>${JSON.stringify(detail, null, 2)}</pre>
            </details>
          </li>`,
      )}
    </ul>`;
  }
}
