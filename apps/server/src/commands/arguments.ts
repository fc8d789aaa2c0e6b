/** What the command line gives a command. */
export interface Arguments {
  /** Empty for a command that takes none. */
  file: string;
  flags: Set<string>;
}
