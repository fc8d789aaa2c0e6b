import { createApplication, outgoingMessage, type Application } from '../../support/application.js';
import { readSpMetadata } from '../../support/idp.js';
import { call, startKedge, type Kedge } from '../../support/kedge.js';
import { createCustomer } from '../sign-in/customer.js';

let kedge: Kedge;
/** Takes the operator's steps, which must bind the other replica at once. */
let replica: Kedge;
let app: Application;

beforeAll(async () => {
  kedge = await startKedge();
  replica = await startKedge({ DATABASE_URL: kedge.databaseUrl });
  app = await createApplication(kedge);
});
afterAll(async () => {
  await replica.stop();
  await kedge.stop();
});
beforeEach(() => kedge.sql('delete from saml_keys'));

const list = async (on = replica) => (await on.ok('GET', '/saml-keys')).data;
const stage = () => replica.ok('POST', '/saml-keys', {});
const step = (key: { id: string }, name: string) => replica.api('POST', `/saml-keys/${key.id}/${name}`, {});
const CONFLICT = { status: 409, body: { code: 'saml_key_conflict' } };

it('makes one first key when replicas need it together, and stores it sealed', async () => {
  const [first, ...others] = await Promise.all([kedge, replica, kedge, replica].map((on) => list(on)));
  expect(first).toMatchObject([
    { status: 'current', certificate: { subject: expect.stringContaining('Kedge') } },
  ]);
  expect(others).toEqual([first, first, first]);
  expect(JSON.stringify([first, await kedge.sql('select * from saml_keys')])).not.toContain('PRIVATE KEY');
});

it('rotates with no moment at which a sign-in fails', async () => {
  const acme = await createCustomer(kedge, {}, { wantsSignedRequests: true });
  const [old] = await list();
  const next = await stage();
  const pems = [old.certificate.pem, next.certificate.pem];
  const bare = (pem: string) => pem.replace(/\s/g, '');

  /** For the old key and the new: whether it is published, signs and decrypts. */
  async function observe() {
    const { signing } = readSpMetadata((await call('GET', acme.connection.saml.spMetadataUrl)).text);
    const seen = [];
    for (const certificate of pems) {
      const flow = await app.begin({ parameters: { connection: acme.connection.id } });
      seen.push({
        published: signing.map(bare).includes(bare(certificate)),
        signs: outgoingMessage(flow.page).isSignedBy(certificate),
        decrypts: (await flow.answer(acme.idp, { ...acme.ada, encrypt: { certificate } })).accepted,
      });
    }
    return seen;
  }

  const CURRENT = { published: true, signs: true, decrypts: true };
  expect(await observe()).toEqual([CURRENT, { published: true, signs: false, decrypts: true }]);
  await step(next, 'activate');
  expect(await observe()).toEqual([{ published: false, signs: false, decrypts: true }, CURRENT]);
  await step(old, 'retire');
  expect(await observe()).toEqual([{ published: false, signs: false, decrypts: false }, CURRENT]);
  expect(await kedge.sql('select sealed_key from saml_keys where id = $1', [old.id])).toEqual([
    { sealed_key: null },
  ]);
});

it('takes a rotation back, and reports each step once', async () => {
  const [old] = await list();
  const next = await stage();
  for (const key of [next, next, old]) expect((await step(key, 'activate')).body.status).toBe('current');
  expect(await list()).toMatchObject([
    { id: next.id, status: 'previous' },
    { id: old.id, status: 'current' },
  ]);
  const events = await kedge.sql(
    "select data #>> '{changes,status,to}' as to from events where data #>> '{samlKey,id}' = $1 order by id",
    [next.id],
  );
  expect(events).toEqual([{ to: 'next' }, { to: 'current' }]);
});

it('refuses a second next key, retiring the current one, and reviving a retired one', async () => {
  const [current] = await list();
  const next = await stage();
  expect(await replica.api('POST', '/saml-keys', {})).toMatchObject(CONFLICT);
  expect(await step(current, 'retire')).toMatchObject(CONFLICT);
  expect((await step(next, 'retire')).body.status).toBe('retired');
  expect(await step(next, 'activate')).toMatchObject(CONFLICT);
  expect((await step({ id: app.id }, 'activate')).status).toBe(404);
});

it('keeps at most four keys in use', async () => {
  for (let count = 1; count < 4; count++) await step(await stage(), 'activate');
  expect(await replica.api('POST', '/saml-keys', {})).toMatchObject(CONFLICT);
});
