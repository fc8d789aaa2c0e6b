import { domainToASCII } from 'node:url';
import { z } from 'zod';
import { fold } from '#libs/arbiter';
import { isStorable } from '#libs/failures';

const LABEL = /^(?!-)[a-z0-9-]{1,63}(?<!-)$/;
/** Word processors and chat tools leave these around what is copied. */
const PADDING =
  /^[\s\u200B\u200E\u200F\u2060]+|(?<![\s\u200B\u200E\u200F\u2060])[\s\u200B\u200E\u200F\u2060]+$/g;

/** The one form in which domains are stored and compared: ASCII (IDNA), lower case, no final dot. */
export function toAsciiDomain(name: string): string | undefined {
  // The URL parser behind domainToASCII would decode `%`, and stop at the other marks.
  if (/[\s%/\\?#:@]/.test(name)) return undefined;
  const ascii = domainToASCII(name).replace(/\.$/, '');
  const labels = ascii.split('.');
  const valid = ascii.length <= 253 && labels.length > 1 && labels.every((label) => LABEL.test(label));
  return valid && !/\.\d+$/.test(ascii) ? ascii : undefined;
}

/** A domain as people paste it: bare, after an `@`, or as a web address. */
export function parsePastedDomain(pasted: string): string | undefined {
  const text = pasted.replace(PADDING, '');
  const host = /^(?:https?:\/\/([^/?#@]+)(?:[/?#].*)?|@?([^/]+)\/?)$/i.exec(text);
  return toAsciiDomain(host?.[1] ?? host?.[2] ?? '');
}

export interface EmailParts {
  /** The whole address in the form that exemptions are stored in. */
  address: string;
  domain: string;
}

export function parseEmail(pasted: string): EmailParts | undefined {
  if (pasted.length > 1024 || !isStorable(pasted)) return undefined;
  const text = pasted.replace(PADDING, '');
  const at = text.lastIndexOf('@');
  const domain = at > 0 ? toAsciiDomain(text.slice(at + 1)) : undefined;
  return domain ? { address: `${fold(text.slice(0, at))}@${domain}`, domain } : undefined;
}

export const domainNameSchema = z
  .string()
  .max(1024)
  .refine((text) => parsePastedDomain(text) !== undefined, 'Expected a domain name, such as example.com')
  .overwrite((text) => parsePastedDomain(text) ?? text);
