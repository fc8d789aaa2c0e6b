import { DOMParser } from '@xmldom/xmldom';
import { isStorable } from '#libs/failures';
import type { XmlLimits } from '../limits.js';
import { elementsIn } from './dom.js';
import { malformed, scanXml } from './scan.js';

/** A signature is checked against the text, so the tree travels with it. */
export interface XmlDocument {
  text: string;
  root: Element;
}

/** xmldom takes these two for line ends, as XML 1.1 does, which would change a signed value. */
const protectLineSeparators = (xml: string): string =>
  xml.replace(/[\u0085\u2028]/g, (char) => `&#${char.charCodeAt(0)};`);

const isStorableTree = (element: Element): boolean =>
  Array.from(element.attributes).every(({ value }) => isStorable(value)) &&
  Array.from(element.childNodes).every(({ nodeValue }) => isStorable(nodeValue ?? '')) &&
  elementsIn(element).every(isStorableTree);

/** For text that is known to be within limits: the canonical form of a part of a parsed document. */
export function buildTree(xml: string): XmlDocument {
  const text = protectLineSeparators(xml);
  let fault: string | undefined;
  const note = (message: unknown): void => {
    fault ??= /^(?:\[xmldom \w+\]\s*)?(.*)/.exec(String(message))?.[1];
  };
  try {
    const parser = new DOMParser({ errorHandler: { warning: note, error: note, fatalError: note } });
    const root = parser.parseFromString(text, 'text/xml').documentElement;
    if (root && fault === undefined) return { text, root };
  } catch (error) {
    note((error as Error).message);
  }
  throw malformed(fault ?? 'no element');
}

export function parseXml(xml: string, limits: XmlLimits): XmlDocument {
  const text = xml.trim();
  scanXml(text, limits);
  const document = buildTree(text);
  if (!isStorable(text) || (text.includes('&#') && !isStorableTree(document.root))) {
    throw malformed('a NUL or a lone surrogate');
  }
  return document;
}
