import type { components } from './schema.generated';

export type Schemas = components['schemas'];

export type Actor = Schemas['Actor'];
export type Connection = Schemas['Connection'];
export type ConnectionPatch = Schemas['ConnectionPatch'];
export type DryRun = Schemas['SignInDryRun'];
export type Explanation = Schemas['Explanation'];
export type Organization = Schemas['Organization'];
export type Policy = Connection['policy'];
export type Review = Schemas['Review'];
export type User = Schemas['User'];

/** The values that changed, by name. */
export type Changes = Record<string, { from?: unknown; to?: unknown }>;
