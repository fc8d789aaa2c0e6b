export * from './fields.js';
export * from './keys.js';
export * from './policy.js';
export * from './refusal.js';
export * from './statements.js';
