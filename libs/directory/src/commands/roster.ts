import {
  anchorValueOf,
  homeOf,
  linksOn,
  shownAnchor,
  statusOf,
  nextCut,
  type Hold,
  type NewAccount,
  type Person,
} from '#libs/arbiter';
import type { Connection } from '#libs/connections';
import type { Batch } from '../door/batch.js';
import type { ByActor } from '../door/door.js';
import { failureOf } from '../failures.js';
import { survivorOf } from './admin.js';
import { namesOf } from './sign-in.js';
import { bySource, keepCut } from './source-cuts.js';

type OnConnection = ByActor & { connection: Connection };

export interface RowOutcome {
  userId: string;
  /** `cut` is of an active account, and `restored` leaves one. */
  effect: 'created' | 'updated' | 'unchanged' | 'cut' | 'restored' | 'still_active';
  /** The brake makes this cut wait. */
  waits: boolean;
  /** For a report: the email, or else the anchor. */
  name: string;
  /** What keeps the account out afterwards. */
  holds: Hold[];
  /** The deadline by which SCIM must claim it. */
  deadline: string | null;
}

const isHeld = (person: Person, { id }: Connection): boolean =>
  linksOn(person, id).some(({ link }) => link.holds.includes('roster'));

function commit(
  people: [Person, ...Person[]],
  given: RowOutcome['effect'],
  { connection, actor }: OnConnection,
  batch: Batch,
): RowOutcome {
  const [{ id: userId }] = people;
  const before = given === 'created' ? undefined : batch.person(userId);
  const changed = batch.commit(people, actor, bySource(connection, 'roster')).length > 0;
  const { person: after, account } = batch.record(userId);
  if (isHeld(after, connection)) keepCut({ connection, actor }, [after], 'roster', batch);
  let effect = changed || given === 'still_active' ? given : 'unchanged';
  if (before && isHeld(before, connection) !== isHeld(after, connection)) {
    if (!isHeld(after, connection)) effect = statusOf(after) === 'active' ? 'restored' : effect;
    else if (statusOf(before) === 'active') effect = 'cut';
  }
  const waits = effect === 'cut' && statusOf(after) === 'active';
  const name = account.email ?? (shownAnchor(homeOf(after))?.value || userId);
  const cut = nextCut(after, batch.connectionOf);
  return {
    userId,
    effect,
    waits,
    name,
    holds: account.holds,
    deadline: cut?.cause === 'unclaimed' ? cut.at : null,
  };
}

/** One row of a file. The file has one entry in the audit trail, which its caller writes. */
export function importRow(
  command: OnConnection & { account: NewAccount; active: boolean; roster: boolean },
  batch: Batch,
): RowOutcome {
  const { connection, account } = command;
  const context = batch.context(connection.id);
  batch.need({
    ...namesOf(anchorValueOf(account, context.rules.policy), {}, account.fields.email, context),
    appIds: [account.externalId],
  });
  const decision = batch.arbiter.decideRow(command, context);
  if (decision.refusal) throw failureOf(decision.refusal);
  return commit(decision.people, decision.effect, command, batch);
}

/** Someone whom a complete roster does not list. */
export function cutAbsent(command: OnConnection & { userId: string }, batch: Batch): RowOutcome {
  const person = survivorOf(command.userId, batch);
  // Merged since the roster was compared, perhaps into someone who is on it.
  const cut =
    person.id === command.userId
      ? batch.arbiter.cutByRoster(person, batch.context(command.connection.id, []))
      : person;
  return commit([cut], 'updated', command, batch);
}
