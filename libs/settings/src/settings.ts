import type { Environment } from './schema.js';

/** The settings of a running server, with every default and generated value filled in. */
export class Settings {
  constructor(
    readonly env: Environment,
    /** An origin, with no trailing slash. */
    readonly publicUrl: string,
    readonly adminToken: string,
  ) {}
}
