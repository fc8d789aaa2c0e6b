export * from './incoming.js';
export * from './keys.js';
export type { Delivery } from './logout.js';
export { encryptXml, signXml } from './protection.js';
export { assertionXml, type ResponseParts } from './response.js';
export * from './test-idp.js';
