import { Module } from '@nestjs/common';
import { ConnectionsModule } from '#libs/connections';
import { EventsModule } from '#libs/events';
import { Clock } from './clock.js';
import { ConnectionChanges } from './policy/connection-changes.js';
import { Recomputations } from './policy/recomputations.js';
import { Sweep } from './policy/sweep.js';
import { DirectoryPorts } from './ports.js';
import { ScimGroups } from './scim/scim-groups.js';
import { ScimUsers } from './scim/scim-users.js';
import { SignIns } from './sign-ins.js';
import { Units } from './store/unit.js';
import { Accounts } from './users/accounts.js';
import { AdminActions } from './users/admin-actions.js';
import { UsersController } from './users/users.controller.js';

const exported = [Accounts, DirectoryPorts, ScimGroups, ScimUsers, SignIns];

@Module({
  imports: [ConnectionsModule, EventsModule],
  controllers: [UsersController],
  providers: [...exported, AdminActions, Clock, ConnectionChanges, Recomputations, Sweep, Units],
  exports: exported,
})
export class DirectoryModule {}
