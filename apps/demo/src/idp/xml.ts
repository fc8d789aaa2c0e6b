import { randomBytes } from 'node:crypto';

export const NAMESPACES = {
  'xmlns:samlp': 'urn:oasis:names:tc:SAML:2.0:protocol',
  'xmlns:saml': 'urn:oasis:names:tc:SAML:2.0:assertion',
};

export const newId = (): string => `_${randomBytes(16).toString('hex')}`;

export const escape = (text: string): string =>
  text.replace(/[&<>"\r]/g, (char) => `&#${char.charCodeAt(0)};`);

type Absent = null | undefined;

/** Writes an element. Children are XML already. Absent attributes and children are left out. */
export function tag(
  name: string,
  attributes: Record<string, string | Date | Absent>,
  ...children: (string | false | Absent)[]
): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    value == null ? '' : ` ${key}="${value instanceof Date ? value.toISOString() : escape(value)}"`,
  );
  return `<${name}${written.join('')}>${children.filter(Boolean).join('')}</${name}>`;
}

export const issuerTag = (issuer: string | null): string =>
  issuer === null ? '' : tag('saml:Issuer', {}, escape(issuer));

/** `code` is a status's last word, or two of them: `Responder/AuthnFailed`. */
export function statusTag(code: string, message?: string): string {
  const codes = code
    .split('/')
    .reduceRight(
      (inner, name) =>
        tag('samlp:StatusCode', { Value: `urn:oasis:names:tc:SAML:2.0:status:${name}` }, inner),
      '',
    );
  return tag('samlp:Status', {}, codes, message && tag('samlp:StatusMessage', {}, escape(message)));
}
