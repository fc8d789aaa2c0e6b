export * from './directory.module.js';
export * from './ports.js';
export * from './scim/contract.js';
