// Runs in the browser. The server draws every page; this keeps the parts marked `data-live` up to date.
export {};

const REFRESH_MS = 600;
const STOPPED = 'The demo is not answering. Start it again with npm run demo.';

const all = <Found extends HTMLElement>(selector: string, root: ParentNode = document): Found[] => [
  ...root.querySelectorAll<Found>(selector),
];
const trouble = document.getElementById('trouble')!;
/** Each part as the server last drew it. One that has not changed is left alone, with whatever was typed in it. */
const drawn = new Map(all('[data-live]').map(({ id, innerHTML }) => [id, innerHTML]));
let latestRefresh = 0;

function redraw(part: HTMLElement, fresh: HTMLElement): void {
  const focused = part.contains(document.activeElement) && document.activeElement;
  const opened = all('details[open]', part).map(({ id }) => id);
  drawn.set(part.id, fresh.innerHTML);
  part.replaceChildren(...fresh.childNodes);
  for (const id of opened) document.getElementById(id)?.setAttribute('open', '');
  if (focused) (document.getElementById(focused.id) ?? part).focus({ preventScroll: true });
}

function report(message: string): void {
  if (trouble.textContent !== message) trouble.textContent = message;
}

async function refresh(): Promise<void> {
  const turn = ++latestRefresh;
  const response = await fetch(location.href);
  const text = await response.text();
  if (turn !== latestRefresh) return;
  if (!response.ok) return report(JSON.parse(text).message);
  report('');
  for (const fresh of all('[data-live]', new DOMParser().parseFromString(text, 'text/html'))) {
    const part = document.getElementById(fresh.id);
    if (part && drawn.get(part.id) !== fresh.innerHTML) redraw(part, fresh);
  }
}

/** Shows a refusal below its form, with the way on if the answer names one. */
async function showRefusal(form: HTMLFormElement, response: Response): Promise<void> {
  const { message, redirectUrl } = await response.json();
  const notice = Object.assign(document.createElement('p'), { className: 'notice refusal', role: 'alert' });
  notice.append(`${response.status} ${response.statusText}. ${message} `);
  if (redirectUrl) {
    const link = { href: redirectUrl, textContent: 'Continue with SSO' };
    notice.append(Object.assign(document.createElement('a'), link));
  }
  form.append(notice);
}

async function submitInPlace(form: HTMLFormElement): Promise<void> {
  if (form.ariaBusy) return;
  form.ariaBusy = 'true';
  form.querySelector('.refusal')?.remove();
  try {
    const body = new URLSearchParams([...new FormData(form)] as string[][]);
    const response = await fetch(form.action, { method: 'POST', body });
    if (!response.ok) return await showRefusal(form, response);
    form.reset();
    await refresh();
  } finally {
    form.ariaBusy = null;
  }
}

document.addEventListener('submit', (event) => {
  const form = event.target as HTMLFormElement;
  if (!form.matches('[data-in-place]')) return;
  event.preventDefault();
  submitInPlace(form).catch(() => report(STOPPED));
});

all<HTMLFormElement>('form[data-at-once]')[0]?.submit();

// A frame from another site cannot be measured, so it says how tall it is.
if (parent !== window) {
  document.body.classList.add('framed');
  new ResizeObserver(() => parent.postMessage(document.body.offsetHeight, '*')).observe(document.body);
}
addEventListener('message', ({ source, data }) => {
  const frame = all<HTMLIFrameElement>('iframe').find(({ contentWindow }) => contentWindow === source);
  if (frame) frame.style.height = `${Number(data) + 1}px`;
});

while (drawn.size) {
  await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
  if (!document.hidden) await refresh().catch(() => report(STOPPED));
}
