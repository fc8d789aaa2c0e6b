// Runs the embedded PostgreSQL for tests: `fork(this, [folder, port?])`. Sends its URL, and stops it on disconnect.
import { DataDirectory, EmbeddedPostgres } from '#libs/database';
import { log } from '#libs/telemetry';

log.level = 'silent';
const [folder, port] = process.argv.slice(2);
const postgres = await EmbeddedPostgres.start(new DataDirectory(folder), port ? Number(port) : undefined);
process.once('disconnect', () => postgres.stop());
process.send(postgres.url);
