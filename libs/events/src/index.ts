export * from './event.js';
export * from './events.module.js';
export * from './outbox.js';
