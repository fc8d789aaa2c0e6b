export * from './connection.js';
export * from './connections.module.js';
export * from './connections/connection-hooks.js';
export {
  connectionPatchSchema,
  type ConnectionPatch,
  type ResolvedPatch,
} from './connections/connection-patch.js';
export * from './connections/connection-reader.js';
export * from './connections/connection-writer.js';
export * from './domains/routing.js';
export { connectionLock } from './locks.js';
export * from './mapping/read-sign-in.js';
export type { Identity } from './mapping/received.js';
export { mappingStepSchema, type MappingStep } from './mapping/trace.js';
export type { PresetId } from './presets/catalog.js';
export type { OidcSide } from './settings/oidc-settings.js';
export type { SamlSide } from './settings/saml-settings.js';
export type { ScimSettings } from './settings/scim-settings.js';
