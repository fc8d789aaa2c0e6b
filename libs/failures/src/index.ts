export * from './failure.js';
export * from './text.js';
