#!/usr/bin/env node
import 'reflect-metadata';
import { Failure, isSetupFailure } from '#libs/failures';
import { readEnvironment } from '#libs/settings';
import { log } from '#libs/telemetry';
import { parseCommandLine } from './command-line.js';

async function main(): Promise<void> {
  const request = parseCommandLine(process.argv.slice(2));
  if (typeof request === 'string') return console.log(request);
  const env = readEnvironment(process.env);
  // Only the server keeps a log. What the other commands print is their result.
  log.level = request.name === 'serve' ? env.KEDGE_LOG_LEVEL : 'silent';
  const { run } = await request.load();
  await run(env, request);
}

function complain(error: unknown): void {
  const expected = error instanceof Failure;
  const text = expected ? error.message.trim().replace(/\s*\n\s*/g, ' ') : ((error as Error).stack ?? error);
  console.error(`kedge: ${text}`);
  process.exitCode = isSetupFailure(error, 'invalid_usage') ? 2 : 1;
}

/** Lets piped output drain, then exits even if some library still holds a socket or a timer. */
function exit(): void {
  process.stdout.write('', () => process.stderr.write('', () => process.exit()));
}

// A reader that has gone away, such as `head`, is no reason to stop serving.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

void main().catch(complain).then(exit);
