import { pino, type Logger } from 'pino';

const FLUSH_MS = 50;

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

let unwritten = '';

function flush(): void {
  if (unwritten) process.stdout.write(unwritten);
  unwritten = '';
}

/** Request lines leave in batches, which saves a system call for each. Anything graver leaves at once. */
function write(line: string): void {
  const first = !unwritten;
  unwritten += line;
  if (!line.startsWith('{"level":"info"')) flush();
  else if (first) setTimeout(flush, FLUSH_MS).unref();
}

process.on('exit', flush);

/** The process's structured log. Pass errors as `err`. */
export const log: Logger = pino(
  {
    base: null,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
    serializers: { err: describeError },
  },
  { write },
);
