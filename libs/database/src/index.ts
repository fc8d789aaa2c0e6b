export * from './database.js';
export * from './errors.js';
export * from './ids.js';
export * from './scheduler.js';
export * from './sql.js';
export type { Transaction } from './transaction.js';
export { defineEntity } from './entities.js';
