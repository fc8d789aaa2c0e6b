import { spawnKedge, type KedgeProcess } from './launch/kedge-process.js';

const DEFAULT_PORT = 4000;

// The handlers stay, because under npm one Ctrl-C arrives twice: from the terminal, and passed on.
const stopRequested = new Promise<void>((resolve) => {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve());
});
// A terminal that has closed must not stop the clean-up.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

function wantedPort(): number {
  const port = Number(process.env.PORT || DEFAULT_PORT);
  if (Number.isInteger(port) && port >= 0 && port < 65_536) return port;
  throw new Error('PORT must be a number from 0 to 65535.');
}

async function serve(kedge: KedgeProcess, port: number): Promise<never> {
  const [{ openSites }] = await Promise.all([import('./launch/sites.js'), kedge.ready()]);
  const url = await openSites(kedge, port);
  if (port && !url.endsWith(`:${port}`)) console.log(`Port ${port} is taken, so the demo uses another.`);
  console.log(`\n  Open ${url}\n\nCtrl-C stops the demo.`);
  throw await kedge.ended;
}

async function main(): Promise<void> {
  const port = wantedPort();
  const database = process.env.DATABASE_URL ? 'the database in DATABASE_URL' : 'a throw-away database';
  console.log(`Starting a sample application, a test IdP, and Kedge on ${database}…`);
  const kedge = await spawnKedge();
  try {
    await Promise.race([stopRequested, serve(kedge, port)]);
  } finally {
    await kedge.stop();
  }
}

try {
  await main();
} catch (error) {
  console.error(`demo: ${(error as Error).message}`);
  process.exitCode = 1;
}
// The application and the IdP keep nothing, so they end with the process, once its output has drained.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
