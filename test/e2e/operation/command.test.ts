import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { refusal, runKedge } from '../../support/command.js';
import { createDatabase, sql } from '../../support/database.js';
import { external, SECRET_KEY, signingKeysAt, startKedge } from '../../support/kedge.js';
import { scratch } from '../../support/scratch.js';
import { freePort } from '../../support/waiting.js';

const { keep } = scratch();
const serve = async (env: Record<string, string>) =>
  runKedge(['serve'], { PORT: `${await freePort()}`, ...env });

let database: Awaited<ReturnType<typeof createDatabase>>;
beforeAll(async () => (database = await createDatabase()));
afterAll(() => database.drop());

it('prints its help and its version, whatever the settings', async () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(await runKedge(['--version'], { PORT: 'bad' })).toEqual({
    status: 0,
    stdout: `${version}\n`,
    stderr: '',
  });
  const { status, stdout } = await runKedge(['backup', '--help']);
  expect(status).toBe(0);
  expect(stdout).toMatch(/serve.*migrate.*console-link.*backup.*restore.*rotate-secret-key/s);
});

it.each([
  [['sevre'], /no command "sevre"/],
  [['serve', '--port=1'], /Unknown option --port/],
  [['restore'], /Name one file/],
])('refuses the arguments %j', async (args, line) => {
  expect(await runKedge(args)).toEqual({ ...refusal(line), status: 2 });
});

describe('a start is refused with one line', () => {
  it('for a bad setting', async () => {
    expect(await serve({ PORT: 'eighty' })).toEqual(refusal(/PORT must be a whole number/));
  });

  it('for an external database without credentials', async () => {
    expect(await serve({ DATABASE_URL: database.url })).toEqual(
      refusal(/KEDGE_ADMIN_TOKEN and KEDGE_SECRET_KEY/),
    );
  });

  it('for a taken port, before anything is migrated', async () => {
    const holder = createServer().listen(0, '127.0.0.1');
    await once(holder, 'listening');
    const { port } = holder.address() as AddressInfo;
    const result = await serve({ ...external(database.url), PORT: `${port}` });
    holder.close();
    expect(result).toEqual(refusal(new RegExp(`Port ${port} .* already in use`)));
    expect(await sql(database.url, `select from pg_tables where schemaname = 'public'`)).toEqual([]);
  });

  it('for a database that does not exist, without its password', async () => {
    const url = new URL(database.url);
    url.pathname += '_missing';
    url.password ||= 'hunter2';
    const result = await serve(external(url.href));
    expect(result).toEqual(refusal(/does not exist.*Check DATABASE_URL/));
    expect(result.stderr).not.toContain(url.password);
  });

  it('for a database that is not UTF8', async () => {
    const latin = await createDatabase(
      `template template0 encoding 'LATIN1' locale 'C' locale_provider libc`,
    );
    const result = await serve(external(latin.url));
    await latin.drop();
    expect(result).toEqual(refusal(/LATIN1.*UTF8/));
  });
});

describe('on an external database', () => {
  it('migrates once, however many try at the same moment', async () => {
    const results = await Promise.all(
      [1, 2, 3].map(() => runKedge(['migrate'], { DATABASE_URL: database.url })),
    );
    expect(results.map(({ status }) => status)).toEqual([0, 0, 0]);
    expect(results.filter(({ stdout }) => stdout.includes('Applied'))).toHaveLength(1);
  });

  it('changes the secret key under a running server, and then starts with the new key only', async () => {
    const env = external(database.url);
    const newKey = 'the key after the rotation 0123456789';
    const before = await keep(startKedge(env));
    const keys = await signingKeysAt(before.url);
    expect(await runKedge(['rotate-secret-key'], env)).toEqual(refusal(/Set KEDGE_NEW_SECRET_KEY/));
    expect((await runKedge(['rotate-secret-key'], { ...env, KEDGE_NEW_SECRET_KEY: newKey })).status).toBe(0);
    expect((await before.api('GET', '/events')).status).toBe(200);
    expect(await before.stop('SIGTERM')).toBe(0);

    expect(await serve({ ...env, KEDGE_SECRET_KEY: SECRET_KEY })).toEqual(refusal(/KEDGE_SECRET_KEY is not/));
    const after = await keep(startKedge({ ...env, KEDGE_SECRET_KEY: newKey }));
    expect(keys.length).toBeGreaterThan(0);
    expect(await signingKeysAt(after.url)).toEqual(keys);
    await after.stop();
  });

  it('refuses a schema that a newer Kedge has migrated', async () => {
    await runKedge(['migrate'], external(database.url));
    await sql(
      database.url,
      `insert into migrations (timestamp, name) values (9999999999999, 'Next9999999999999')`,
    );
    expect(await serve(external(database.url))).toEqual(refusal(/newer schema.*Next9999999999999/));
    expect(await runKedge(['console-link'], external(database.url))).toEqual(refusal(/newer schema/));
  });
});
