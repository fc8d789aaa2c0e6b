import { Module } from '@nestjs/common';
import { ConnectionsModule } from '#libs/connections';
import { EventsModule } from '#libs/events';
import { GroupsController } from './groups/groups.controller.js';
import { Groups } from './groups/groups.js';
import { Migrations } from './migration/migrations.js';
import { ConnectionChanges } from './policy/connection-changes.js';
import { Recomputations } from './policy/recomputations.js';
import { Sweep } from './policy/sweep.js';
import { DirectoryPorts } from './ports.js';
import { DriftReports } from './reports/drift.js';
import { Jobs } from './reports/jobs.js';
import { OwnershipController } from './reports/ownership.controller.js';
import { Previews } from './reports/previews.js';
import { ReviewsController } from './reviews/reviews.controller.js';
import { Reviews } from './reviews/reviews.js';
import { ScimGroups } from './scim/scim-groups.js';
import { ScimUsers } from './scim/scim-users.js';
import { SignIns } from './sign-ins.js';
import { Units } from './store/unit.js';
import { Exports } from './transfer/exports.js';
import { Imports } from './transfer/imports.js';
import { TransferController } from './transfer/transfer.controller.js';
import { Accounts } from './users/accounts.js';
import { AdminActions } from './users/admin-actions.js';
import { UsersController } from './users/users.controller.js';

const exported = [Accounts, DirectoryPorts, ScimGroups, ScimUsers, SignIns];

@Module({
  imports: [ConnectionsModule, EventsModule],
  controllers: [
    GroupsController,
    OwnershipController,
    ReviewsController,
    TransferController,
    UsersController,
  ],
  providers: [
    ...exported,
    AdminActions,
    ConnectionChanges,
    DriftReports,
    Exports,
    Groups,
    Imports,
    Jobs,
    Migrations,
    Previews,
    Recomputations,
    Reviews,
    Sweep,
    Units,
  ],
  exports: exported,
})
export class DirectoryModule {}
