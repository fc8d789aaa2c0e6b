export type { JsonSchema } from './schemas.js';
export * from './document.js';
export * from './openapi.module.js';
