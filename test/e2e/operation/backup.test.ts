import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { refusal, runKedge } from '../../support/command.js';
import { createCustomerWithApp, type CustomerWithApp } from '../../support/customer-with-app.js';
import { createDatabase, sql } from '../../support/database.js';
import { startEmbeddedKedge, type Kedge } from '../../support/kedge.js';
import { scratch } from '../../support/scratch.js';
import { eventually } from '../../support/waiting.js';

const { folder, keep } = scratch();
const at = (name: string) => join(folder, name);
const backup = at('monday.backup');
const AWKWARD = `"Å" (x,y) {z} \\ ' \n\t 😀 NULL`;

let kedge: Kedge;
let customer: CustomerWithApp;
let rowsAtBackup: unknown;
let session: Awaited<ReturnType<CustomerWithApp['signIn']>>;

/** Every row of the tables that only a request changes, with the schema's constraints and indexes. */
async function contentsOf(url: string) {
  const tables = ['organizations', 'connections', 'people', 'anchors', 'groups', 'group_members', 'data_key'];
  const rows = tables.map((table) => `select '${table} ' || to_jsonb(t)::text from ${table} t`);
  const schema = [
    `select conname || pg_get_constraintdef(oid) from pg_constraint
     where connamespace = 'public'::regnamespace and contype <> 'n'`,
    `select indexdef from pg_indexes where schemaname = 'public'`,
  ];
  return (await sql(url, [...rows, ...schema].join(' union all '))).flatMap(Object.values).sort();
}

beforeAll(async () => {
  kedge = await keep(startEmbeddedKedge(at('original')));
  customer = await createCustomerWithApp(kedge);
  session = await customer.signIn('ada@acme.test');
  const ada = await customer.scim.createUser('ada@acme.test', { displayName: AWKWARD, title: '' });
  await customer.scim.createGroup('R&D, "Nord"', [ada.id]);
  await kedge.sql(
    `insert into organizations (id, name, roles, default_role)
     select gen_random_uuid(), $1 || n, array[$1, 'member'], 'member' from generate_series(1, 1200) n`,
    [AWKWARD],
  );
  await kedge.ok('GET', '/events');
  rowsAtBackup = await contentsOf(kedge.databaseUrl);
  expect(await runKedge(['backup', backup], { KEDGE_DATA_DIR: at('original') })).toMatchObject({ status: 0 });
});

it('keeps a backup to its owner, and never overwrites one', async () => {
  expect(statSync(backup).mode & 0o777).toBe(0o600);
  expect(await runKedge(['backup', backup], { KEDGE_DATA_DIR: at('original') })).toEqual(
    refusal(/already exists/),
  );
});

it('backs up no database that is not there, and restores under no running server', async () => {
  expect(await runKedge(['backup', at('x')], { KEDGE_DATA_DIR: at('typo') })).toEqual(
    refusal(/no database in/),
  );
  expect(existsSync(at('typo'))).toBe(false);
  const forced = await runKedge(['restore', backup, '--force'], { KEDGE_DATA_DIR: at('original') });
  expect(forced).toEqual(refusal(/Another Kedge/));
});

it('restores into a new data directory a Kedge that carries on where the old one was', async () => {
  const { port } = new URL(kedge.url);
  const { data: events, nextCursor } = await kedge.ok('GET', '/events');
  await customer.scim.createUser('too-late@acme.test');
  await kedge.stop('SIGTERM');

  expect(await runKedge(['restore', backup], { KEDGE_DATA_DIR: at('restored') })).toMatchObject({
    status: 0,
  });
  const restored = await keep(startEmbeddedKedge(at('restored'), { PORT: port }));
  expect(await contentsOf(restored.databaseUrl)).toEqual(rowsAtBackup);
  // The old admin token, application, session and signing key all still work.
  expect((await kedge.ok('GET', '/events')).data).toEqual(events);
  expect((await customer.app.refresh(session.tokens)).claims()!.sub).toBe(session.claims.sub);
  const { claims } = await customer.signIn('bo@acme.test');
  await eventually(async () =>
    expect((await restored.ok('GET', `/events?cursor=${nextCursor}`)).data).toContainEqual(
      expect.objectContaining({ type: 'user.created', userId: claims.sub }),
    ),
  );
  await restored.stop('SIGTERM');
});

it('replaces a database only with --force, and only with a whole backup', async () => {
  const env = { KEDGE_DATA_DIR: at('original') };
  const textOfBackup = async (name: string) => {
    await runKedge(['backup', at(name), '--without-secrets'], env);
    return gunzipSync(readFileSync(at(name))).toString();
  };
  writeFileSync(at('cut'), readFileSync(backup).subarray(0, -4));
  expect(await runKedge(['restore', backup], env)).toEqual(refusal(/not empty/));
  expect(await runKedge(['restore', at('cut'), '--force'], env)).toEqual(refusal(/damaged/));
  const untouched = await textOfBackup('untouched');
  expect(untouched).toContain('too-late@acme.test');
  expect(untouched).not.toMatch(/kedge_(secret|admin)_/);

  expect(await runKedge(['restore', backup, '--force'], env)).toMatchObject({ status: 0 });
  expect(await textOfBackup('replaced')).not.toContain('too-late@acme.test');
});

it('restores into an external database, which a bad file leaves empty', async () => {
  const database = await createDatabase();
  const restore = (file: string) => runKedge(['restore', file], { DATABASE_URL: database.url });
  const text = gunzipSync(readFileSync(backup)).toString();
  writeFileSync(at('text'), 'not a backup');
  writeFileSync(at('no-end'), gzipSync(text.replace(/.*\n$/, '')));
  writeFileSync(at('newer'), gzipSync(text.replace('"migrations":[', '$&"Next9999999999999",')));
  try {
    expect(await Promise.all(['missing', 'text', 'no-end', 'newer'].map(at).map(restore))).toEqual(
      [/Cannot read/, /not a Kedge backup/, /damaged/, /newer schema/].map(refusal),
    );
    expect(await restore(backup)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('KEDGE_SECRET_KEY'),
    });
    expect(await contentsOf(database.url)).toEqual(rowsAtBackup);
  } finally {
    await database.drop();
  }
});
