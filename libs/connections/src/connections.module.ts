import { Module } from '@nestjs/common';
import { OutboundModule } from '#libs/outbound';
import { ConnectionHooks } from './connections/connection-hooks.js';
import { ConnectionReader } from './connections/connection-reader.js';
import { ConnectionWriter } from './connections/connection-writer.js';
import { ConnectionsController } from './connections/connections.controller.js';
import { Connections } from './connections/connections.js';
import { DomainProof } from './domains/domain-proof.js';
import { DomainsController } from './domains/domains.controller.js';
import { Domains } from './domains/domains.js';
import { Routing } from './domains/routing.js';
import { OrganizationsController } from './organizations/organizations.controller.js';
import { Organizations } from './organizations/organizations.js';
import { PresetsController } from './presets/presets.controller.js';
import { IdpMetadata } from './settings/idp-metadata.js';
import { CertificateNotices } from './upkeep/certificate-notices.js';
import { MetadataRefresh } from './upkeep/metadata-refresh.js';

const shared = [ConnectionHooks, ConnectionReader, ConnectionWriter, Routing];

@Module({
  imports: [OutboundModule],
  controllers: [OrganizationsController, DomainsController, ConnectionsController, PresetsController],
  providers: [
    ...shared,
    Organizations,
    Domains,
    DomainProof,
    Connections,
    IdpMetadata,
    MetadataRefresh,
    CertificateNotices,
  ],
  exports: shared,
})
export class ConnectionsModule {}
