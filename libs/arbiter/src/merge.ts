import { updated, withoutScim, type AdminDecision } from './admin.js';
import { refuse, type Context } from './decision.js';
import { blankPerson, deleted, isClaimed, withHolds, withoutHolds, type Person } from './person.js';
import type { Policy } from './policy.js';

function objectionTo(survivor: Person, other: Person): string | undefined {
  if (survivor.id === other.id) return 'An account cannot be merged into itself.';
  if (survivor.deletedAt || other.deletedAt) return 'A deleted account cannot be merged.';
  if (other.holds.includes('review')) return `Resolve the anchor_reused review of ${other.id} first.`;
  if (isClaimed(other) && !isClaimed(survivor) && survivor.connectionId === other.connectionId) {
    return `SCIM knows this person as ${other.id}, so that id must survive. Merge the other way round.`;
  }
  return undefined;
}

/** Makes two records one. The holds are united, and the other's id stays as a pointer to the survivor. */
export function merge(survivor: Person, other: Person, { now }: Context): AdminDecision {
  const objection = objectionTo(survivor, other);
  if (objection) return refuse('merge_refused', objection, survivor);

  // Anchors and pins mean something only on their own connection. From another they stay behind, to keep sign-ins out.
  const together = survivor.connectionId === other.connectionId;
  const later =
    !survivor.signIn || (other.lastSignInAt ?? '') > (survivor.lastSignInAt ?? '') ? other : survivor;
  const signedIn = together ? later : survivor;
  const brought = together
    ? other.memberships.filter(({ id }) => !survivor.memberships.some((own) => own.id === id))
    : [];
  const merged: Person = {
    ...withHolds(survivor, ...other.holds),
    admittedAt: survivor.admittedAt ?? other.admittedAt,
    createdVia: survivor.admittedAt ? survivor.createdVia : other.createdVia,
    anchors: together ? [...other.anchors, ...survivor.anchors] : survivor.anchors,
    pins: { scim: survivor.pins.scim, signIn: signedIn.pins.signIn ?? survivor.pins.signIn },
    signIn: signedIn.signIn ?? survivor.signIn,
    memberships: [...survivor.memberships, ...brought],
    groupedByScim: survivor.groupedByScim || brought.length > 0,
    lastSignInAt: later.lastSignInAt ?? survivor.lastSignInAt,
    admin: {
      initial: { ...other.admin.initial, ...survivor.admin.initial },
      overrides: { ...other.admin.overrides, ...survivor.admin.overrides },
      groups: survivor.admin.groups ?? other.admin.groups,
      role: survivor.admin.role ?? other.admin.role,
      externalId: survivor.admin.externalId ?? other.admin.externalId,
    },
    email: survivor.email.accepted ? survivor.email : other.email,
  };
  // The pin that lost stays on the pointer, or its bearer could sign in under a new name as a stranger.
  const spare = [survivor, other]
    .map(({ pins }) => pins.signIn)
    .find((pin) => pin && pin !== merged.pins.signIn);
  const pointer: Person = {
    ...deleted(other, now),
    mergedInto: survivor.id,
    admin: { ...other.admin, externalId: null },
    ...(together ? { anchors: [], pins: { scim: null, signIn: spare ?? null } } : {}),
  };
  return updated(merged, pointer);
}

/**
 * Takes a record to another connection, with its id, holds and profile but no anchor yet, and none of the
 * old IdP's groups. Returns it, and the tombstone that keeps its anchors on the connection that it left.
 */
export function move(person: Person, from: Policy, to: Context): [moved: Person, left: Person] {
  const moved: Person = {
    // The review that held it closes with the move, so an admin must lift that hold instead.
    ...withoutScim(
      person.holds.includes('review') ? withHolds(withoutHolds(person, 'review'), 'admin') : person,
      from,
    ),
    connectionId: to.connectionId,
    revision: to.rules.revision,
    anchors: [],
    pins: { scim: null, signIn: null },
    signIn: null,
  };
  const left: Person = {
    ...deleted(blankPerson(to.newId(), person.connectionId, person.revision, person.createdVia), to.now),
    mergedInto: person.id,
    erased: person.erased,
    anchors: person.anchors,
    pins: person.pins,
  };
  return [moved, left];
}
