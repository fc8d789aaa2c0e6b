import { isUnclaimed, withHolds, type Hold, type Person } from './person.js';
import type { PastPolicy, Rules } from './policy.js';

type Timing = Omit<PastPolicy, 'revision' | 'until'>;

const DAY_MS = 86_400_000;

/** The timed hold that this policy will put on the person if nothing else happens, and when. */
function upcomingHold(person: Person, policy: Timing): { hold: Hold; at: number } | undefined {
  if (!person.admittedAt || person.deletedAt) return undefined;
  const { lifecycleOwner, unclaimedDeadline, dormantDays } = policy;
  if (
    lifecycleOwner === 'scim' &&
    unclaimedDeadline &&
    isUnclaimed(person) &&
    person.excusedFrom !== unclaimedDeadline
  ) {
    return { hold: 'unclaimed', at: Date.parse(unclaimedDeadline) };
  }
  if (lifecycleOwner === 'jit' && dormantDays) {
    const signsOfLife = [person.admittedAt, person.lastSignInAt, person.resumedAt].map((at) =>
      at ? Date.parse(at) : 0,
    );
    return { hold: 'dormant', at: Math.max(...signsOfLife) + Math.ceil(dormantDays * DAY_MS) };
  }
  return undefined;
}

export function applyDueHold(person: Person, policy: Timing, now: Date): Person {
  const upcoming = upcomingHold(person, policy);
  const due = upcoming && upcoming.at <= now.getTime() && !person.holds.includes(upcoming.hold);
  return due ? withHolds(person, upcoming.hold) : person;
}

/** When the sweep must next look at this person. */
export function nextDue(person: Person, { policy }: Rules): Date | null {
  const upcoming = upcomingHold(person, policy);
  return upcoming && !person.holds.includes(upcoming.hold) ? new Date(upcoming.at) : null;
}

/** The past policies of a connection whose policy is being replaced now. */
export function succeed({ revision, policy, pastPolicies }: Rules, now: Date): PastPolicy[] {
  const { lifecycleOwner, unclaimedDeadline, dormantDays } = policy;
  return [
    ...pastPolicies,
    { revision, until: now.toISOString(), lifecycleOwner, unclaimedDeadline, dormantDays },
  ];
}
