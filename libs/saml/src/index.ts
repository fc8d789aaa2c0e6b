export * from './saml.module.js';
