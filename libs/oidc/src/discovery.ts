import { hash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import * as client from 'openid-client';
import { Outbound } from '#libs/outbound';
import type { OidcProviderSettings } from './settings.js';

const CLOCK_SKEW_SECONDS = 180;
const CACHE_MS = 10 * 60_000;

/** The form is preferred, since IdPs disagree on how a secret is escaped in a Basic header. */
const authenticate =
  (secret: string): client.ClientAuth =>
  (server, ...request) => {
    const takesForm = server.token_endpoint_auth_methods_supported?.includes('client_secret_post');
    return (takesForm ? client.ClientSecretPost : client.ClientSecretBasic)(secret)(server, ...request);
  };

/** Each IdP's endpoints and keys. The cache is keyed by the settings, so a change to them acts at once. */
@Injectable()
export class Discovery {
  private readonly cache = new LRUCache<string, client.Configuration, OidcProviderSettings>({
    max: 1000,
    ttl: CACHE_MS,
    ignoreFetchAbort: true,
    fetchMethod: (_key, _stale, { context }) => this.discover(context),
  });

  constructor(private readonly outbound: Outbound) {}

  configuration(settings: OidcProviderSettings): Promise<client.Configuration> {
    const key = hash('sha256', JSON.stringify([settings.issuer, settings.clientId, settings.clientSecret]));
    return this.cache.forceFetch(key, { context: settings });
  }

  private discover({ issuer, clientId, clientSecret }: OidcProviderSettings): Promise<client.Configuration> {
    const url = new URL(issuer);
    const metadata = { [client.clockTolerance]: CLOCK_SKEW_SECONDS };
    return client.discovery(url, clientId, metadata, authenticate(clientSecret), {
      [client.customFetch]: (target, init) => this.outbound.fetch(target, init as RequestInit),
      execute: [
        client.enableNonRepudiationChecks,
        ...(url.protocol === 'http:' ? [client.allowInsecureRequests] : []),
      ],
    });
  }
}
