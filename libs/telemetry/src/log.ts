import { pino, type Logger } from 'pino';

/** Database errors carry the query's parameters and rows, which may be secrets, so only these parts are kept. */
function describeError(error: unknown): object {
  if (!(error instanceof Error)) return { message: String(error) };
  return {
    type: error.name,
    message: error.message,
    code: (error as { code?: unknown }).code,
    stack: error.stack,
  };
}

/** The process's structured log. Pass errors as `err`. */
export const log: Logger = pino({ base: null, serializers: { err: describeError } });
