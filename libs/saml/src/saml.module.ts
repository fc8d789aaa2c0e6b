import { Module } from '@nestjs/common';
import { SamlKeysController } from './keys/saml-keys.controller.js';
import { SpKeys } from './keys/sp-keys.js';
import { SamlMessages } from './outgoing/saml-messages.js';
import { SamlVerifier } from './verifier/saml-verifier.js';

@Module({
  controllers: [SamlKeysController],
  providers: [SpKeys, SamlMessages, SamlVerifier],
  exports: [SamlMessages, SamlVerifier],
})
export class SamlModule {}
