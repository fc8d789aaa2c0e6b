#!/usr/bin/env node
import 'reflect-metadata';
import { Database, Scheduler } from '#libs/database';
import { Vault } from '#libs/secrets';
import { environmentSchema, Settings } from '#libs/settings';
import { log } from '#libs/telemetry';
import { createHttpServer } from './http-server.js';

const env = environmentSchema.parse(process.env);
if (!env.DATABASE_URL || !env.KEDGE_ADMIN_TOKEN || !env.KEDGE_SECRET_KEY) {
  throw new Error('Set DATABASE_URL, KEDGE_ADMIN_TOKEN and KEDGE_SECRET_KEY.');
}
log.level = env.KEDGE_LOG_LEVEL;
const settings = new Settings(
  env,
  env.KEDGE_PUBLIC_URL ?? `http://${env.HOST}:${env.PORT}`,
  env.KEDGE_ADMIN_TOKEN,
);
const database = await Database.open({ url: env.DATABASE_URL, poolSize: env.KEDGE_DATABASE_POOL });
await database.migrate();
const scheduler = new Scheduler(database, env.KEDGE_JOB_INTERVAL_MS);
const app = await createHttpServer({
  settings,
  database,
  scheduler,
  vault: new Vault(Buffer.from(env.KEDGE_SECRET_KEY)),
});
await app.listen(env.PORT, env.HOST);
scheduler.start();
