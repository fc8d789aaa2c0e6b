import { actOnAccount, createAccount } from './commands/admin.js';
import { expectCuts } from './commands/brake.js';
import { followConnections } from './commands/connections.js';
import { cutFirst } from './commands/cut-first.js';
import { continueEpisode, resolveEpisode } from './commands/episode.js';
import { eraseAccount, recordsToErase } from './commands/erasure.js';
import { raiseVersions } from './commands/outdated-members.js';
import { holdPulled, touchGroups, writePulled } from './commands/pull.js';
import { continueRecomputation, recompute } from './commands/recompute.js';
import { beginRemoval, beginRemovalOfAll, continueRemoval, removeConnection } from './commands/removal.js';
import { resolveReview } from './commands/reviews.js';
import { cutAbsent, importRow } from './commands/roster.js';
import { continueMembers, createGroup, deleteGroup, updateGroup } from './commands/scim-groups.js';
import { changeMembers } from './commands/scim-members.js';
import { createUser, deactivateUser, deleteUser, updateUser } from './commands/scim-users.js';
import { signIn } from './commands/sign-in.js';
import { signal } from './commands/signals.js';
import { dropSnapshotGroup, dropSnapshotUser, snapshotGroup, snapshotUser } from './commands/snapshot.js';
import { closeGate } from './door/gate.js';
import { continueMigration, migrate } from './migration/migrate.js';

/** Commands about a few people. Any number of them share one round trip to load, and one to save. */
export const SHORT_COMMANDS = {
  signIn,
  createUser,
  updateUser,
  deleteUser,
  deactivateUser,
  cutFirst,
  changeMembers,
  createAccount,
  actOnAccount,
  recordsToErase,
  importRow,
  cutAbsent,
  resolveReview,
  recompute,
  signal,
  expectCuts,
  snapshotUser,
  dropSnapshotUser,
  holdPulled,
  writePulled,
};

/** Commands that go through many people, a batch at a time. A failure of one is thrown, and undoes the transaction. */
export const LONG_COMMANDS = {
  createGroup,
  updateGroup,
  continueMembers,
  raiseVersions,
  deleteGroup,
  snapshotGroup,
  dropSnapshotGroup,
  eraseAccount,
  closeGate,
  migrate,
  continueMigration,
  followConnections,
  beginRemoval,
  beginRemovalOfAll,
  continueRemoval,
  removeConnection,
  continueRecomputation,
  resolveEpisode,
  continueEpisode,
  touchGroups,
};

type Handlers = typeof SHORT_COMMANDS & typeof LONG_COMMANDS;

export type Command<Type extends keyof Handlers = keyof Handlers> = {
  [Each in Type]: { type: Each } & Parameters<Handlers[Each]>[0];
}[Type];
export type Outcome<Given extends Command> = Awaited<ReturnType<Handlers[Given['type']]>>;
