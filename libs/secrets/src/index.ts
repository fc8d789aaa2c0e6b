export * from './tokens.js';
export * from './vault.js';
export * from './wrapped-key.js';
