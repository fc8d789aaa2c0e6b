import { AT_ONCE, BATCH_SIZE } from '#libs/directory';
import { createCustomerWithApp } from '../support/customer-with-app.js';
import { listAll } from '../support/customer.js';
import { holdLocks } from '../support/database.js';
import { startKedge, type Kedge } from '../support/kedge.js';
import { scimUser } from '../support/scim.js';
import { scratch } from '../support/scratch.js';
import { eventually } from '../support/waiting.js';

/** The people of all batches but the last. */
const BEFORE_LAST = Math.ceil(AT_ONCE / BATCH_SIZE) * BATCH_SIZE;
const PEOPLE = BEFORE_LAST + 20;
const nameOf = (n: number) => `p${n}@acme.test`;

const { keep } = scratch();
let survivor: Kedge;
beforeAll(async () => (survivor = await keep(startKedge())));

async function staff(policy: object = {}) {
  const customer = await createCustomerWithApp(survivor, { lifecycleOwner: 'scim', ...policy });
  async function bulk(operations: object[]) {
    for (let from = 0; from < operations.length; from += 100)
      await customer.scim.ok('POST', '/Bulk', { Operations: operations.slice(from, from + 100) });
  }
  await bulk(
    Array.from({ length: PEOPLE }, (_, n) => ({
      method: 'POST',
      path: '/Users',
      bulkId: `${n}`,
      data: scimUser(nameOf(n), { externalId: `id of ${nameOf(n)}` }),
    })),
  );
  const users: { id: string; email: string }[] = await customer.users();
  expect(users).toHaveLength(PEOPLE);
  return { ...customer, bulk, people: users };
}

/** Sends the request to a replica of its own, and kills that when it has come to the last person. */
async function killAtLast(people: { id: string }[], path: string, body: object) {
  const victim = await keep(
    startKedge({ DATABASE_URL: survivor.databaseUrl, KEDGE_PUBLIC_URL: survivor.url }),
  );
  const lock = await holdLocks(survivor.databaseUrl, 'select from people where id = $1 for no key update', [
    people.at(-1)!.id,
  ]);
  const reply = victim.api('POST', path, body).catch(() => 'no reply');
  await eventually(async () => expect(await lock.waiters()).toBeGreaterThan(0), 60_000);
  await victim.stop('SIGKILL');
  await lock.release();
  expect(await reply).toBe('no reply');
}

it('finishes an anchor migration whose replica is killed between its batches, and lets no leaver in', async () => {
  const acme = await staff();
  const [first, leaver, last] = [acme.people[0], acme.people.at(-2)!, acme.people.at(-1)!];
  await acme.scim.setActive(leaver.id, false);
  const anchor = { signIn: 'oid', scim: 'externalId', kind: 'opaque' };
  await killAtLast(acme.people, `${acme.path}/anchor-migrations`, { policy: { anchor } });
  const job = async () =>
    (await survivor.ok('GET', `${acme.path}/jobs`)).data.find(({ cause }) => cause === 'migration');
  expect(await job()).toMatchObject({ status: 'running', processed: BEFORE_LAST, total: PEOPLE });

  await acme.scim.setActive(last.id, false);
  expect((await acme.user(last.id)).status).toBe('suspended');
  await eventually(async () => expect((await job()).status).toBe('done'), 90_000);
  const anchors = (await acme.users()).map((user) => [user.id, user.anchor]);
  expect(anchors).toEqual(acme.people.map(({ id, email }) => [id, `id of ${email}`]));
  const signIn = ({ email }: typeof first) => acme.signIn('renamed@acme.test', { oid: `id of ${email}` });
  expect((await signIn(first)).claims.sub).toBe(first.id);
  for (const person of [leaver, last]) expect((await signIn(person)).code).toBe('account_inactive');
}, 180_000);

it('finishes an undo whose replica is killed between its batches, and lets no leaver in', async () => {
  const acme = await staff({ brake: { count: 5, percent: 0 } });
  const [leaver, last] = acme.people.slice(-2);
  await acme.scim.setActive(leaver.id, false);
  const deleted = acme.people.filter((person) => person !== leaver);
  await acme.bulk(deleted.map(({ id }) => ({ method: 'DELETE', path: `/Users/${id}` })));
  const [review] = await acme.reviews();
  const state = async () => ({
    active: (await acme.users('status=active')).length,
    events: (await acme.events('type=user.reactivated')).length,
    reviews: (await acme.reviews()).length,
  });
  await killAtLast(acme.people, `/reviews/${review.id}/resolve`, { action: 'undo' });
  await acme.scim.setActive(leaver.id, false);
  expect(await state()).toEqual({ active: BEFORE_LAST, events: BEFORE_LAST, reviews: 1 });

  await eventually(async () => expect(await acme.reviews()).toEqual([]), 90_000);
  expect(await state()).toEqual({ active: PEOPLE - 1, events: PEOPLE - 1, reviews: 0 });
  expect(await acme.events('type=review.resolved')).toHaveLength(1);
  expect((await acme.signIn(last.email)).claims.sub).toBe(last.id);
  expect((await acme.signIn(leaver.email)).code).toBe('account_inactive');
}, 180_000);

it("finishes an organization's erasure whose replica is killed between its batches", async () => {
  const acme = await staff();
  const path = `/organizations/${acme.connection.organizationId}`;
  const events = () => listAll(survivor, `/events?organizationId=${acme.connection.organizationId}`);
  await killAtLast(acme.people, `${path}/erase`, {});
  expect(await acme.users()).toHaveLength(PEOPLE - BEFORE_LAST);

  await eventually(
    async () => expect((await events()).at(-1).data.action).toBe('erase_organization'),
    90_000,
  );
  expect((await survivor.api('GET', path)).status).toBe(404);
  expect((await events()).filter(({ type }) => type === 'user.deleted')).toHaveLength(PEOPLE);
  expect(JSON.stringify(await events())).not.toContain('@acme.test');
}, 180_000);
