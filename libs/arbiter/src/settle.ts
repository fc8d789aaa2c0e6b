import { acceptEmail } from './email-change.js';
import { isClaimed, type Person } from './person.js';
import type { LifecycleOwner, Rules } from './policy.js';
import { applyDueHold } from './timed-holds.js';

/** Under the `scim` owner, every record that SCIM holds is an account. */
const admitStaged = (person: Person, owner: LifecycleOwner, at: string): Person =>
  owner === 'scim' && !person.admittedAt && isClaimed(person) ? { ...person, admittedAt: at } : person;

/**
 * Brings a record up to the present: the facts that policy and time have made since it was saved. Past policies
 * are played first, so a change of owner loses no admission and no hold that was due but not yet saved.
 * Every read and every write starts here, and a policy change is nothing more than this, saved.
 */
export function settle(stored: Person, rules: Rules, now: Date): Person {
  let person = stored;
  for (const past of rules.pastPolicies) {
    if (past.revision < stored.revision) continue;
    person = applyDueHold(admitStaged(person, past.lifecycleOwner, past.until), past, new Date(past.until));
  }
  person = admitStaged(person, rules.policy.lifecycleOwner, now.toISOString());
  person = acceptEmail(applyDueHold(person, rules.policy, now), rules.policy);
  return person.revision === rules.revision ? person : { ...person, revision: rules.revision };
}
