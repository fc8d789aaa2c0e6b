import { z } from 'zod';
import { defineRoute, idSchema, pageOf } from '#libs/api';
import { eventPageSchema, eventQuerySchema } from '#libs/events';
import {
  anchorInput,
  explanationSchema,
  newUserSchema,
  overridesSchema,
  userQuerySchema,
  userSchema,
} from './user-schemas.js';

const tag = 'Users';
const one = { tag, access: { owner: 'people' }, response: userSchema } as const;
// A customer's admin may read their people, but an admin's hold or override is the operator's alone.
const action = { ...one, method: 'POST', access: 'operator' } as const;

export const listUsers = defineRoute({
  id: 'listUsers',
  method: 'GET',
  path: '/users',
  tag,
  summary: 'List accounts',
  access: 'filtered',
  query: userQuerySchema,
  response: pageOf(userSchema),
});
export const getUser = defineRoute({
  ...one,
  id: 'getUser',
  method: 'GET',
  path: '/users/:id',
  summary: "Read an account. A merged account's id leads to its survivor",
});
export const explainUser = defineRoute({
  ...one,
  id: 'explainUser',
  method: 'GET',
  path: '/users/:id/explanation',
  summary: "Show each source's values, and why one won",
  response: explanationSchema,
});
export const getUserHistory = defineRoute({
  ...one,
  id: 'getUserHistory',
  method: 'GET',
  path: '/users/:id/history',
  summary: "List an account's events",
  query: eventQuerySchema.omit({ userId: true, organizationId: true, connectionId: true }),
  response: eventPageSchema,
});
export const createUser = defineRoute({
  ...action,
  id: 'createUser',
  path: '/users',
  summary: 'Create an account, or admit the staged record with its anchor',
  body: newUserSchema,
  status: 201,
});
export const suspendUser = defineRoute({
  ...action,
  id: 'suspendUser',
  path: '/users/:id/suspend',
  summary: 'Set the admin hold',
});
export const resumeUser = defineRoute({
  ...action,
  id: 'resumeUser',
  path: '/users/:id/resume',
  summary: 'Lift the admin, unclaimed and dormant holds',
});
export const overrideUser = defineRoute({
  ...one,
  id: 'overrideUser',
  method: 'PATCH',
  path: '/users/:id/overrides',
  summary: 'Override fields, groups or the role, or remove overrides',
  access: 'operator',
  body: overridesSchema,
});
export const relinkUser = defineRoute({
  ...action,
  id: 'relinkUser',
  path: '/users/:id/relink',
  summary: 'Give an account a new anchor',
  body: z.strictObject({
    anchor: anchorInput,
    resetPins: z.boolean().default(false).describe('Forget the pins, and keep the next ones seen.'),
  }),
});
export const mergeUser = defineRoute({
  ...action,
  id: 'mergeUser',
  path: '/users/:id/merge',
  summary: 'Merge another account into this one',
  body: z.strictObject({ userId: idSchema.describe('The account that goes.') }),
});
export const releaseUser = defineRoute({
  ...action,
  id: 'releaseUser',
  path: '/users/:id/release',
  summary: "Forget SCIM's statement, groups and hold",
});
export const eraseUser = defineRoute({
  ...action,
  id: 'eraseUser',
  path: '/users/:id/erase',
  summary: "Delete an account and erase the person's data, logs and events included",
});
export const deleteUser = defineRoute({
  id: 'deleteUser',
  method: 'DELETE',
  path: '/users/:id',
  tag,
  summary: 'Delete an account, leaving a tombstone that keeps sign-ins out',
  access: 'operator',
});
