export type { Account } from './account.js';
export * from './directory.module.js';
export * from './ports.js';
export * from './scim/contract.js';
export * from './scim/scim-groups.js';
export * from './scim/scim-users.js';
export * from './sign-ins.js';
export * from './users/accounts.js';
export { accountSchema } from './users/user-schemas.js';
