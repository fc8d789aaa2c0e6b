import { CookieJar } from 'tough-cookie';

export interface Form {
  method: string;
  action: string;
  fields: Record<string, string>;
}

export interface Page {
  url: string;
  status: number;
  headers: Headers;
  text: string;
  /** Where a redirect that was not followed leads. */
  location?: string;
  /** The page's first form. */
  form?: Form;
}

interface Navigation {
  /** Makes it a POST. */
  form?: Record<string, string>;
  /** It comes from another site's page, as an IdP's POST does, so SameSite=Lax cookies stay behind. */
  crossSite?: boolean;
  headers?: Record<string, string>;
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export const unescapeHtml = (text: string) =>
  text.replace(/&(#x?)?(\w+);/g, (whole, numeric, name) =>
    numeric ? String.fromCodePoint(parseInt(name, numeric === '#x' ? 16 : 10)) : (ENTITIES[name] ?? whole),
  );

function attribute(tag: string, name: string) {
  const match = new RegExp(`\\s${name}=(?:"([^"]*)"|'([^']*)')`, 'i').exec(tag);
  return match ? unescapeHtml(match[1] ?? match[2]!) : undefined;
}

function readForm(text: string, url: string): Form | undefined {
  const [, tag, content] = /(<form\b[^>]*>)([\s\S]*?)<\/form>/i.exec(text) ?? [];
  if (!tag) return undefined;
  const fields: Record<string, string> = {};
  for (const [input] of content!.matchAll(/<input\b[^>]*>/gi)) {
    const name = attribute(input, 'name');
    if (name) fields[name] = attribute(input, 'value') ?? '';
  }
  const method = attribute(tag, 'method')?.toUpperCase() ?? 'GET';
  return { method, action: new URL(attribute(tag, 'action') ?? '', url).href, fields };
}

/** A browser without JavaScript: a cookie jar, redirects and forms. */
export class UserAgent {
  readonly jar = new CookieJar(undefined, { allowSpecialUseDomain: true });

  /** `reach` stands in for DNS and proxies: it turns a public URL into the one to connect to. */
  constructor(private readonly reach = (url: string) => url) {}

  /** One request. */
  async request(url: string, { form, crossSite, headers }: Navigation = {}): Promise<Page> {
    const cookie = await this.jar.getCookieString(url, {
      sameSiteContext: !crossSite ? 'strict' : form ? 'none' : 'lax',
    });
    const response = await fetch(this.reach(url), {
      method: form ? 'POST' : 'GET',
      redirect: 'manual',
      headers: { accept: 'text/html', ...(cookie && { cookie }), ...headers },
      body: form && new URLSearchParams(form),
    });
    for (const line of response.headers.getSetCookie()) await this.jar.setCookie(line, url);
    const text = await response.text();
    const location = response.headers.get('location');
    return {
      url,
      status: response.status,
      headers: response.headers,
      text,
      location: location ? new URL(location, url).href : undefined,
      form: readForm(text, url),
    };
  }

  /** Follows redirects until a page, or until one that `stopAt` accepts: then `location` is that URL. */
  async go(url: string, navigation: Navigation = {}, stopAt = (_url: string) => false): Promise<Page> {
    let page = await this.request(url, navigation);
    for (let hops = 0; page.location && !stopAt(page.location); hops++) {
      if (hops === 20) throw new Error(`Too many redirects, at ${page.location}`);
      page = await this.request(page.location, { crossSite: navigation.crossSite });
    }
    return page;
  }

  /** Submits the page's form with these values filled in, and follows redirects like `go`. */
  submit(page: Page, values: Record<string, string> = {}, stopAt?: (url: string) => boolean): Promise<Page> {
    if (!page.form) throw new Error(`No form at ${page.url} (${page.status}):\n${page.text}`);
    const { method, action } = page.form;
    const fields = { ...page.form.fields, ...values };
    const crossSite = new URL(action).origin !== new URL(page.url).origin;
    return method === 'POST'
      ? this.go(action, { form: fields, crossSite }, stopAt)
      : this.go(`${action.split('?')[0]}?${new URLSearchParams(fields)}`, { crossSite }, stopAt);
  }
}
