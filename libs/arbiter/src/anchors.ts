import type { Context } from './decision.js';
import { fold, MAX_ANCHOR_LENGTH } from './keys.js';
import { isLive, withHolds, type Anchor, type Person } from './person.js';
import type { Side } from './policy.js';

/** An anchor as a write states it. */
export interface StatedAnchor {
  key: string;
  value: string;
  /** The key that it has on an erased record. */
  erasedKey: string;
}

type Keying = Pick<Context, 'rules' | 'conceal'>;

export const erasedKeyOf = (value: string, { conceal }: Keying): string => `Erased:${conceal(fold(value))}`;

/** Nothing, if the value cannot serve as an anchor. */
export function anchorOf(value: string | null | undefined, context: Keying): StatedAnchor | undefined {
  if (!value?.trim() || value.length > MAX_ANCHOR_LENGTH) return undefined;
  const erasedKey = erasedKeyOf(value, context);
  return context.rules.policy.anchor.kind === 'opaque'
    ? { key: value, value, erasedKey }
    : { key: fold(value), value: value.trim(), erasedKey };
}

/** The index entries that name this person. On one connection, no two people share one. */
export const keysOf = ({ anchors, pins }: Person): string[] => [
  ...anchors.map(({ key }) => `anchor:${key}`),
  ...(pins.scim === null ? [] : [`scim:${pins.scim}`]),
  ...(pins.signIn === null ? [] : [`signIn:${pins.signIn}`]),
];

/** The index entries under which a write's people are found. */
export const lookupKeys = (
  anchor: StatedAnchor | undefined,
  pins: Partial<Record<Side, string | null>> = {},
): string[] => [
  ...(anchor ? [`anchor:${anchor.key}`, `anchor:${anchor.erasedKey}`] : []),
  ...Object.entries(pins).flatMap(([side, pin]) => (pin ? [`${side}:${pin}`] : [])),
];

const matches = ({ key }: Anchor, stated: StatedAnchor): boolean =>
  key === stated.key || key === stated.erasedKey;

export const entryOf = (person: Person | undefined, stated: StatedAnchor): Anchor | undefined =>
  person?.anchors.find((anchor) => matches(anchor, stated));

const here = ({ known, connectionId }: Context): Person[] =>
  known.filter((person) => person.connectionId === connectionId);

/** Who has this anchor, in any state. A live record comes before an erased one's hash. */
export function holderOf(stated: StatedAnchor, context: Context): Person | undefined {
  const holders = here(context).filter((person) => entryOf(person, stated));
  return holders.find((person) => !person.erased) ?? holders[0];
}

/** The undeleted record that goes by this anchor now, at either side. */
export function userOf(stated: StatedAnchor, context: Context): Person | undefined {
  const holder = holderOf(stated, context);
  const inUse = entryOf(holder, stated)?.state === 'current' || holder?.scim?.anchorKey === stated.key;
  return holder && isLive(holder) && inUse ? holder : undefined;
}

export const pinnedBy = (side: Side, pin: string | null, context: Context): Person | undefined =>
  pin === null ? undefined : here(context).find((person) => person.pins[side] === pin);

/** The anchor that a person goes by: the newest current one. */
export const shownAnchor = ({ anchors }: Person): Anchor | undefined =>
  anchors.findLast(({ state }) => state === 'current') ?? anchors.at(-1);

export const withAnchorState = (
  person: Person,
  state: Anchor['state'],
  which: (anchor: Anchor) => boolean,
): Person => ({
  ...person,
  anchors: person.anchors.map((anchor) => (which(anchor) ? { ...anchor, state } : anchor)),
});

/**
 * Gives a person an anchor and pins, and takes them from whoever had them. An admin's hold goes with them.
 * Returns the person, then the records that lost something.
 */
export function assign(
  person: Person,
  stated: StatedAnchor | undefined,
  pins: Partial<Record<Side, string | null>>,
  context: Context,
): [Person, ...Person[]] {
  let taker = {
    ...person,
    pins: { scim: pins.scim ?? person.pins.scim, signIn: pins.signIn ?? person.pins.signIn },
  };
  const without = ({ anchors }: Person): Anchor[] =>
    anchors.filter((anchor) => !stated || !matches(anchor, stated));
  if (stated && entryOf(person, stated)?.state !== 'current') {
    taker.anchors = [...without(person), { key: stated.key, value: stated.value, state: 'current' }];
  }
  const losers: Person[] = [];
  for (const other of here(context)) {
    if (other.id === person.id) continue;
    const losesAnchor = stated && entryOf(other, stated);
    const keep = (side: Side): string | null => (other.pins[side] === pins[side] ? null : other.pins[side]);
    const kept = { scim: keep('scim'), signIn: keep('signIn') };
    if (!losesAnchor && kept.scim === other.pins.scim && kept.signIn === other.pins.signIn) continue;
    if (other.holds.includes('admin')) taker = withHolds(taker, 'admin');
    losers.push({ ...other, anchors: without(other), pins: kept });
  }
  return [taker, ...losers];
}
