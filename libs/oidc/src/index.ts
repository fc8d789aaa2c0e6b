export { OIDC_REFUSALS, type OidcCheck, type OidcRefusalCode, type OidcRefused } from './checks.js';
export * from './oidc.module.js';
export * from './relying-party.js';
export * from './settings.js';
