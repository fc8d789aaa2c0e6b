import { anchorOf, keysOf } from './anchors.js';
import type { Context } from './decision.js';
import { fold, MAX_ANCHOR_LENGTH } from './keys.js';
import { move } from './merge.js';
import { isLive, type Anchor, type Person } from './person.js';
import type { Policy, Side } from './policy.js';
import type { ScimStatement } from './statements.js';

export interface Migration {
  from: Policy;
  /** The connection as it will be. It may be another one. */
  to: Context;
  /** Another IdP will speak, so the old one's pins and values mean nothing. */
  newIdp: boolean;
  /** The value that an uploaded mapping gives for one of the present anchors. */
  mapped(anchor: Anchor): string | undefined;
}

export interface Migrated {
  person: Person;
  /** What stays on the old connection, after a move. */
  left?: Person;
  /** The keys that the record needs. Its other anchors are names that it used to have, and yield to anyone's need. */
  needs: string[];
  problem?: 'unmapped' | 'sides_disagree' | 'in_review';
}

function seenAtSignIn({ signIn }: Person, name: string | null): string | undefined {
  const wanted = name === 'sub' ? 'nameid' : fold(name ?? '');
  return Object.entries(signIn?.identifiers ?? {}).find(([key]) => fold(key) === wanted || key === name)?.[1];
}

/** The values that each side has already shown for the new anchor. `scim` is the record's resource, read under it. */
function seenValues(person: Person, scim: ScimStatement | undefined, { to }: Migration): string[] {
  const values = [scim?.anchor, seenAtSignIn(person, to.rules.policy.anchor.signIn)];
  const anchors = values.flatMap((value) => anchorOf(value, to) ?? []);
  return [...new Map(anchors.map(({ key, value }) => [key, value])).values()];
}

function migratePins(
  person: Person,
  scim: ScimStatement | undefined,
  { from, to, newIdp }: Migration,
): Person['pins'] {
  const { signInPin, scimPin } = to.rules.policy.anchor;
  const pin = (side: Side, name: string | null, same: boolean, seen?: string | null): string | null => {
    if (newIdp || name === null || person.erased) return null;
    return same ? person.pins[side] : (seen && seen.length <= MAX_ANCHOR_LENGTH && seen) || null;
  };
  return {
    scim: pin('scim', scimPin, scimPin === from.anchor.scimPin, scim?.pin),
    signIn: pin('signIn', signInPin, signInPin === from.anchor.signInPin, seenAtSignIn(person, signInPin)),
  };
}

const currentKeysOf = (anchors: Anchor[]): string[] =>
  anchors.filter(({ state }) => state === 'current').map(({ key }) => `anchor:${key}`);

/** Gives one record its anchors under the new policy. Leavers move too, or a sign-in could create them again. */
export function migrate(person: Person, scim: ScimStatement | undefined, migration: Migration): Migrated {
  const { from, to } = migration;
  const policy = to.rules.policy.anchor;
  const rekey = (value: string | undefined, state: Anchor['state']): Anchor[] => {
    const anchor = anchorOf(value, to);
    if (!anchor) return [];
    return [
      person.erased
        ? { key: anchor.erasedKey, value: '', state }
        : { key: anchor.key, value: anchor.value, state },
    ];
  };
  const carried = person.anchors.flatMap((anchor) =>
    person.erased ? [anchor] : rekey(anchor.value, anchor.state),
  );
  const mapped = person.anchors.flatMap((anchor) => rekey(migration.mapped(anchor), anchor.state));
  const isCurrent = ({ state }: Anchor): boolean => state === 'current';

  const sameSource = policy.signIn === from.anchor.signIn && policy.scim === from.anchor.scim;
  const namesCarryOver = sameSource && (!migration.newIdp || from.anchor.kind === 'name');
  // Another IdP has ids of its own, whatever it calls them.
  const unseen = migration.newIdp && (sameSource || policy.kind === 'opaque');
  const seen = mapped.some(isCurrent) || namesCarryOver || unseen ? [] : seenValues(person, scim, migration);
  const fresh = [
    ...mapped,
    ...(seen.length === 1 || !isLive(person) ? seen.flatMap((value) => rekey(value, 'current')) : []),
  ];

  const replaced = fresh.some(isCurrent);
  const earlier = carried.map((anchor): Anchor =>
    replaced && isCurrent(anchor) ? { ...anchor, state: 'old' } : anchor,
  );
  const anchors = [...new Map([...earlier, ...fresh].map((anchor) => [anchor.key, anchor])).values()];
  const signedInAs = person.anchors.find(({ key }) => key === person.signIn?.anchorKey);
  const signInKey = (replaced ? anchors.findLast(isCurrent) : anchorOf(signedInAs?.value, to))?.key ?? '';

  const [base, left] = person.connectionId === to.connectionId ? [person] : move(person, from, to);
  const hadAnchor = person.anchors.some(isCurrent);
  const unplaced =
    hadAnchor && !replaced && !namesCarryOver ? (seen.length > 1 ? 'sides_disagree' : 'unmapped') : undefined;
  return {
    person: {
      ...base,
      anchors,
      pins: migratePins(person, scim, migration),
      // What the stored resource says, mapped or not: a PATCH that leaves it alone must not pass for a rename.
      scim: base.scim && { ...base.scim, anchorKey: anchorOf(scim?.anchor, to)?.key ?? '' },
      signIn: base.signIn && { ...base.signIn, anchorKey: signInKey },
    },
    left,
    needs: hadAnchor ? currentKeysOf(anchors) : [],
    problem: person.holds.includes('review') ? 'in_review' : unplaced,
  };
}

/** A record that is already on the connection that others move to. */
export const unmoved = (person: Person): Migrated => ({ person, needs: currentKeysOf(person.anchors) });

/**
 * A record's claim to each of its keys. Firm claims collide; of the others the lowest rank wins. An admin's hold
 * makes every claim to an anchor firm, since losing the name must not be a way around the hold.
 */
export function claimsOf({
  person,
  needs,
}: Migrated): { key: string; rank: number; firm: boolean; live: boolean }[] {
  const [live, held] = [isLive(person), person.holds.includes('admin')];
  return keysOf(person).map((key) => {
    const firm = !person.mergedInto && (key.startsWith('anchor:') ? held || needs.includes(key) : live);
    return { key, firm, live, rank: (firm ? 0 : 4) + (live ? 0 : 2) + (held ? 0 : 1) };
  });
}

/** Gives up the anchors and pins that went to someone with a better claim. */
export const yieldKeys = (person: Person, lost: ReadonlySet<string>): Person => ({
  ...person,
  anchors: person.anchors.filter(({ key }) => !lost.has(`anchor:${key}`)),
  pins: {
    scim: lost.has(`scim:${person.pins.scim}`) ? null : person.pins.scim,
    signIn: lost.has(`signIn:${person.pins.signIn}`) ? null : person.pins.signIn,
  },
});
