import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { sql } from '../../support/database.js';
import { ENTERPRISE, GROUP, USER } from '../../support/scim.js';
import { comparable, field, filters, order, TIMES, WORDS } from './evaluator.js';
import { BADGE_EXTENSION, CUSTOM, expectError, ids, useServer } from './server.js';

// In the "C" locale PostgreSQL's own lower() knows only ASCII, so this is where case rules would break.
const name = `kedge_test_${randomBytes(6).toString('hex')}`;
const server = useServer(async () => {
  const url = new URL(process.env.TEST_DATABASE_URL!);
  await sql(url.href, `create database ${name} template template0 encoding 'UTF8' locale 'C'`);
  url.pathname = name;
  return { DATABASE_URL: url.href };
});
afterAll(() => sql(process.env.TEST_DATABASE_URL!, `drop database ${name} with (force)`));

const word = fc.constantFrom(...WORDS);
const some = (model) => fc.record(model, { requiredKeys: [] });
const documents = some({
  externalId: word,
  displayName: word,
  title: word,
  active: fc.boolean(),
  name: some({ givenName: word }),
  emails: fc.array(some({ value: word, type: word, primary: fc.boolean() }), { maxLength: 3 }),
  [ENTERPRISE]: some({ manager: some({ value: word }) }),
  [CUSTOM]: some({
    code: word,
    floor: fc.integer({ min: -2, max: 11 }),
    share: fc.constantFrom(0.1, 1, 2.5),
    remote: fc.boolean(),
    hired: fc.constantFrom(...TIMES),
    tags: fc.array(word, { maxLength: 2 }),
  }),
});

const common = [
  field('id', 'exact'),
  field('externalId', 'exact'),
  field('displayName'),
  field('meta.created', 'time'),
  field('meta.lastModified', 'time'),
  field('meta.resourceType', 'exact'),
  field('meta.version'),
  field('meta.location'),
  field('schemas', 'text', true),
];
const userFields = [
  field('userName'),
  field('title'),
  field('active', 'boolean'),
  field('name.givenName'),
  field('emails.value', 'text', true),
  field('emails.primary', 'boolean', true),
  field('groups.value', 'text', true),
  field(`${ENTERPRISE}:manager.value`),
  field(`${CUSTOM}:code`, 'exact'),
  field(`${CUSTOM}:floor`, 'number'),
  field(`${CUSTOM}:share`, 'number'),
  field(`${CUSTOM}:remote`, 'boolean'),
  field(`${CUSTOM}:hired`, 'time'),
  field(`${CUSTOM}:tags`, 'text', true),
];
const link = ['value', 'display', 'type', '$ref'].map((path) => field(path));
const userLists = { emails: [field('value'), field('type'), field('primary', 'boolean')], groups: link };

let scim, users, groups;
beforeAll(async () => {
  const options = { scim: { extensions: [BADGE_EXTENSION] } };
  ({ scim } = await server.tenant(options));
  const stranger = await server.tenant(options);
  const made: string[] = [];
  for (const [n, document] of fc.sample(documents, { numRuns: 40, seed: 3 }).entries()) {
    const user = { ...document, userName: `${WORDS[n % WORDS.length]}${n}` };
    made.push((await scim.ok('POST', '/Users', user)).id);
    if (n < 5) await stranger.scim.ok('POST', '/Users', user);
  }
  for (const [n, displayName] of ['Anna', 'É', 'οδος', 'a%', 'work'].entries())
    await scim.createGroup(displayName, made.slice(n, n * 4), n % 2 ? { externalId: WORDS[n] } : {});
  for (const [n, word] of WORDS.entries())
    await scim.createGroup(`${word} ${n}`, made.slice(20 + n, 22 + n), { externalId: word });
  await stranger.scim.createGroup('Anna');
  await scim.ok('DELETE', `/Users/${made[3]}`);
  users = (await scim.ok('GET', '/Users')).Resources;
  groups = (await scim.ok('GET', '/Groups')).Resources;
  expect([users.length, groups.length]).toEqual([39, 24]);
});

async function agrees(endpoint: string, arbitrary, resources, numRuns: number) {
  let telling = 0;
  await fc.assert(
    fc.asyncProperty(arbitrary, async ({ text, test }) => {
      const found = await scim.ok('POST', `${endpoint}/.search`, { filter: text, attributes: ['id'] });
      const expected = ids(resources.filter(test));
      expect([found.totalResults, ids(found.Resources)]).toEqual([expected.length, expected]);
      if (expected.length && expected.length < resources.length) telling++;
    }),
    { numRuns, seed: 7644 },
  );
  expect(telling).toBeGreaterThan(numRuns / 3);
}

describe('a filter finds what a plain evaluator does', () => {
  it('among users', () =>
    agrees('/Users', filters([...common, ...userFields], userLists, users), users, 600));
  it('among groups', () =>
    agrees(
      '/Groups',
      filters([...common, field('members.value', 'text', true)], { members: link }, groups),
      groups,
      200,
    ));
  it('at the root', () => agrees('', filters(common, {}, [...users, ...groups]), [...users, ...groups], 100));
});

it('searches both types at the root, by attributes that only one has', async () => {
  const filter = `userName eq "${users[0].userName}" or members[value eq "${users[14].id}"]`;
  const found = await scim.ok('POST', '/.search', { filter, attributes: ['userName'] });
  expect(found.Resources).toEqual([
    { schemas: [USER], id: users[0].id, userName: users[0].userName },
    { schemas: [GROUP], id: groups[4].id },
  ]);
  expect((await scim.ok('GET', '/?filter=userName eq null')).Resources).toEqual(groups);
  expectError(await scim.post('/.search', { filter: 'colour pr' }), 400, 'invalidFilter');
});

async function walk(endpoint: string, query: object, byCursor: boolean) {
  const seen: string[] = [];
  for (let cursor = ''; ;) {
    const paging = byCursor ? { cursor } : { startIndex: seen.length + 1 };
    const page = await scim.ok('POST', `${endpoint}/.search`, {
      ...query,
      ...paging,
      count: 9,
      attributes: 'id',
    });
    seen.push(...ids(page.Resources));
    cursor = page.nextCursor;
    if (byCursor ? !cursor : seen.length >= page.totalResults) return seen;
  }
}

const sortFields = [
  ...common.slice(0, 4),
  ...userFields.filter(({ path }) => !/^(groups|emails.primary)/.test(path)),
];
it.each(sortFields)('sorts by $path alike in index and cursor pages', async ({ path, kind, read }) => {
  const keyOf = (resource) => {
    const emails = resource.emails ?? [];
    const value =
      path === 'emails.value'
        ? (emails.find(({ primary }) => primary) ?? emails[0])?.value
        : read(resource)[0];
    return value === undefined ? undefined : comparable(kind, value);
  };
  const byKey = (a, b) =>
    a === undefined || b === undefined ? +(a === undefined) - +(b === undefined) : order(a, b);
  const sorted = (resources) =>
    ids(resources.toSorted((a, b) => byKey(keyOf(a), keyOf(b)) || order(a.id, b.id)));
  expect(await walk('/Users', { sortBy: path }, false)).toEqual(sorted(users));
  expect(await walk('', { sortBy: path }, true)).toEqual(sorted([...users, ...groups]));
  expect(await walk('/Users', { sortBy: path, sortOrder: 'descending' }, true)).toEqual(
    sorted(users).reverse(),
  );
});

it('reads page bounds out of range as the nearest in it', async () => {
  const page = (query: string) => scim.ok('GET', `/Users?${query}`);
  expect(await page('count=0')).toMatchObject({ totalResults: 39, itemsPerPage: 0, Resources: [] });
  expect(await page('count=-1')).toMatchObject({ totalResults: 39, Resources: [] });
  expect(await page('startIndex=-4&count=2')).toMatchObject({
    totalResults: 39,
    startIndex: 1,
    Resources: users.slice(0, 2),
  });
  expect(await page('startIndex=39&count=99999999999999999999')).toMatchObject({
    totalResults: 39,
    Resources: users.slice(38),
  });
  expect(await page('startIndex=99999999999999999999')).toMatchObject({ totalResults: 39, Resources: [] });
});

it('misses nobody when a user before the cursor is deleted, and binds a cursor to its query', async () => {
  const other = (await server.tenant()).scim;
  const made = [await other.createUser('a'), await other.createUser('b'), await other.createUser('c')];
  const { nextCursor, startIndex } = await other.ok('GET', '/Users?cursor&count=2');
  expect([nextCursor, startIndex]).toEqual([expect.stringMatching(/^[\w-]+$/), undefined]);
  await other.ok('DELETE', `/Users/${made[0].id}`);
  const last = await other.ok('GET', `/Users?cursor=${nextCursor}&count=2`);
  expect([last.Resources, last.nextCursor]).toEqual([[made[2]], undefined]);
  for (const path of [
    '/Users?cursor=x',
    `/Groups?cursor=${nextCursor}`,
    `/Users?cursor=${nextCursor}&sortBy=userName`,
  ])
    expectError(await other.get(path), 400, 'invalidCursor');
  expectError(await scim.get(`/Users?cursor=${nextCursor}`), 400, 'invalidCursor');
  expectError(await other.get('/Users?cursor&count=x'), 400, 'invalidCount');
});
