import { toStorable } from '#libs/failures';
import type { Findings } from './schemas.js';

const MAX_TEXT = 1024;
const MAX_VALUES = 50;
const MAX_ATTRIBUTE_CHARACTERS = 16_384;
/** Anyone can send these. */
const MAX_UNVERIFIED_CHARACTERS = 2048;

/** Cuts findings to what a log can keep of every attempt, and says whether anything was cut. */
export function abridge(findings: Findings): Findings & { truncated: boolean } {
  let truncated = false;
  const cut = (text: string): string => {
    truncated ||= text.length > MAX_TEXT;
    return toStorable(text, MAX_TEXT);
  };
  const cutList = (values: string[], budget = { left: MAX_ATTRIBUTE_CHARACTERS }): string[] => {
    const kept = values
      .slice(0, MAX_VALUES)
      .map(cut)
      .filter((value) => (budget.left -= value.length + 3) >= 0);
    truncated ||= kept.length < values.length;
    return kept;
  };
  const cutSubject = (subject: NonNullable<Findings['unverified']>, left: number): typeof subject => {
    const budget = { left };
    const attributes: [string, string[]][] = [];
    // Shortest first, so that a long list of groups does not crowd out the email.
    for (const [name, values] of Object.entries(subject.attributes).sort(
      ([, a], [, b]) => a.length - b.length,
    )) {
      if ((budget.left -= name.length + 6) < 0) truncated = true;
      else attributes.push([cut(name), cutList(values, budget)]);
    }
    const { nameId, nameIdFormat } = subject;
    return {
      nameId: nameId && cut(nameId),
      nameIdFormat: nameIdFormat && cut(nameIdFormat),
      attributes: Object.fromEntries(attributes),
    };
  };

  const { unverified, profile, anchor, pin } = findings;
  const abridged = {
    ...findings,
    ...cutSubject(findings, MAX_ATTRIBUTE_CHARACTERS),
    unverified: unverified && cutSubject(unverified, MAX_UNVERIFIED_CHARACTERS),
    anchor: anchor && cut(anchor),
    pin: pin && cut(pin),
    profile: profile && {
      ...profile,
      groups: cutList(profile.groups),
      roleClaims: cutList(profile.roleClaims),
    },
  };
  return { ...abridged, truncated };
}
