import { Module } from '@nestjs/common';
import { ConnectionsModule } from '#libs/connections';
import { DirectoryModule } from '#libs/directory';
import { CredentialsModule } from './credentials/credentials.module.js';
import { LogModule } from './log/log.module.js';
import { Gate } from './protocol/gate.js';
import { RateLimiter } from './protocol/rate-limiter.js';
import { Router } from './protocol/router.js';
import { ScimRoutes } from './protocol/routes.js';
import { WriteQueue } from './protocol/write-queue.js';
import { Cursors } from './query/cursors.js';
import { Ids } from './resources/ids.js';
import { Reads } from './resources/reads.js';

@Module({
  imports: [ConnectionsModule, CredentialsModule, DirectoryModule, LogModule],
  providers: [Cursors, Gate, Ids, RateLimiter, Reads, Router, ScimRoutes, WriteQueue],
})
export class ScimModule {}
