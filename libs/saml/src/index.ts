export * from './checks/refusals.js';
export * from './logout/result.js';
export * from './parties.js';
export * from './response/result.js';
export * from './saml.module.js';
