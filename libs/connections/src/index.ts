export * from './connections.module.js';
export * from './connection.js';
