import { Module } from '@nestjs/common';
import { ConnectionsModule } from '#libs/connections';
import { DirectoryModule } from '#libs/directory';
import { EventsModule } from '#libs/events';
import { SamlModule } from '#libs/saml';
import { LogModule } from '#libs/scim';
import { WarningsModule } from '#libs/warnings';
import { ConnectionRemoval } from './connection-removal.js';
import { ConnectionReplies } from './connection-replies.js';
import { ConnectionsController } from './connections.controller.js';
import { DirectoryConsequences } from './directory-consequences.js';
import { DomainsController } from './domains/domains.controller.js';
import { OrganizationErasure } from './organization-erasure.js';
import { OrganizationRemoval } from './organization-removal.js';
import { OrganizationsController } from './organizations.controller.js';
import { PresetsController } from './presets/presets.controller.js';
import { SamlKeysController } from './saml-keys.controller.js';

/** The admin API for organizations, their domains, their connections and the SAML keys. */
@Module({
  imports: [ConnectionsModule, DirectoryModule, EventsModule, LogModule, SamlModule, WarningsModule],
  providers: [
    ConnectionRemoval,
    ConnectionReplies,
    DirectoryConsequences,
    OrganizationErasure,
    OrganizationRemoval,
  ],
  controllers: [
    OrganizationsController,
    DomainsController,
    ConnectionsController,
    PresetsController,
    SamlKeysController,
  ],
})
export class OrganizationsModule {}
