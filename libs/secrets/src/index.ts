export * from './tokens.js';
export * from './vault.js';
