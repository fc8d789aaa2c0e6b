/** A fault that the operator can mend. The `kedge` command prints its message as one line, with no stack. */
export class SetupError extends Error {}
