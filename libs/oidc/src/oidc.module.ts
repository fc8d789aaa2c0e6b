import { Module } from '@nestjs/common';
import { OutboundModule } from '#libs/outbound';
import { Discovery } from './discovery.js';
import { RelyingParty } from './relying-party.js';

@Module({ imports: [OutboundModule], providers: [Discovery, RelyingParty], exports: [RelyingParty] })
export class OidcModule {}
