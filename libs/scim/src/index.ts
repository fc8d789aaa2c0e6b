export * from './scim.module.js';
export { scimView } from './view/scim-view.js';
