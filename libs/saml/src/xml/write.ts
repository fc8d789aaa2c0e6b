/** Text that is XML already. Anything else that goes into an element is escaped. */
export class Markup {
  constructor(readonly xml: string) {}
}

const escape = (text: string): string => text.replace(/[&<>"\t\n\r]/g, (char) => `&#${char.charCodeAt(0)};`);

export type Attributes = Record<string, string | null | undefined>;

export function element(name: string, attributes: Attributes, ...content: (Markup | string)[]): Markup {
  const written = Object.entries(attributes).map(([key, value]) =>
    value ? ` ${key}="${escape(value)}"` : '',
  );
  const inner = content.map((part) => (part instanceof Markup ? part.xml : escape(part))).join('');
  return new Markup(`<${name}${written.join('')}${inner ? `>${inner}</${name}>` : '/>'}`);
}
