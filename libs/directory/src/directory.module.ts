import { Module } from '@nestjs/common';
import { ArbiterModule } from '#libs/arbiter';
import { ConnectionsModule } from '#libs/connections';
import { Directory } from './directory.js';
import { Episodes } from './jobs/episodes.js';
import { PendingMembers } from './jobs/pending-members.js';
import { RecomputationJobs } from './jobs/recomputations.js';
import { TimedHolds } from './jobs/timed-holds.js';
import { Accounts } from './reads/accounts.js';
import { Groups } from './reads/groups.js';
import { Recomputations } from './reads/recomputations.js';
import { Reviews } from './reads/reviews.js';
import { UserLookUps } from './scim-search/look-ups.js';
import { Cuts } from './reads/cuts.js';
import { LastOwner } from './jobs/last-owner.js';

const exported = [
  Directory,
  Episodes,
  PendingMembers,
  Accounts,
  Cuts,
  Groups,
  Recomputations,
  Reviews,
  UserLookUps,
];

@Module({
  imports: [ArbiterModule, ConnectionsModule],
  providers: [...exported, LastOwner, RecomputationJobs, TimedHolds],
  exports: exported,
})
export class DirectoryModule {}
