import { Module } from '@nestjs/common';
import { ConnectionsModule } from '#libs/connections';
import { DirectoryModule } from '#libs/directory';
import { OidcModule } from '#libs/oidc';
import { OutboundModule } from '#libs/outbound';
import { SamlModule } from '#libs/saml';
import { AppsController } from './apps/apps.controller.js';
import { Apps } from './apps/apps.js';
import { Cookies } from './browser/cookies.js';
import { SsoDiscoveryController } from './discovery/sso-discovery.controller.js';
import { SsoDiscovery } from './discovery/sso-discovery.js';
import { Admission } from './flow/admission.js';
import { BrowserController } from './flow/browser.controller.js';
import { Departures } from './flow/departures.js';
import { Doors } from './flow/doors.js';
import { IdpController } from './flow/idp.controller.js';
import { OidcSignIn } from './flow/oidc-sign-in.js';
import { Oversized } from './flow/oversized.js';
import { RateLimits } from './flow/rate-limits.js';
import { SamlSignIn } from './flow/saml-sign-in.js';
import { SigningKeysController } from './keys/signing-keys.controller.js';
import { SigningKeys } from './keys/signing-keys.js';
import { LogReader } from './log/log-reader.js';
import { LogController } from './log/log.controller.js';
import { AppLogout } from './logout/app-logout.js';
import { Backchannel } from './logout/backchannel.js';
import { SamlLogout } from './logout/saml-logout.js';
import { Adapters } from './provider/adapters.js';
import { OpenIdProvider } from './provider/open-id-provider.js';
import { ProviderController } from './provider/provider.controller.js';
import { Targets } from './provider/targets.js';
import { TokenStore } from './provider/token-store.js';
import { Refusals } from './refusals/refusals.js';
import { Retention } from './retention.js';
import { Sessions } from './sessions/sessions.js';
import { DryRuns } from './trials/dry-runs.js';
import { TestSignIns } from './trials/test-sign-ins.js';
import { TrialsController } from './trials/trials.controller.js';

const provider = [OpenIdProvider, Adapters, Targets, TokenStore, SigningKeys, Sessions, Cookies];
const flow = [Departures, Doors, SamlSignIn, OidcSignIn, Admission, Refusals, RateLimits, Oversized];
const logout = [AppLogout, SamlLogout, Backchannel];
const admin = [Apps, LogReader, DryRuns, TestSignIns, SsoDiscovery];

@Module({
  imports: [ConnectionsModule, DirectoryModule, OidcModule, OutboundModule, SamlModule],
  controllers: [
    ProviderController,
    BrowserController,
    IdpController,
    AppsController,
    SigningKeysController,
    LogController,
    TrialsController,
    SsoDiscoveryController,
  ],
  providers: [...provider, ...flow, ...logout, ...admin, Retention],
})
export class SignInModule {}
