import { openSession } from '../../support/console-session.js';
import { serveCustomers } from '../../support/customers.js';
import { createTenant, type TenantOptions } from '../../support/tenant.js';
import { eventually } from '../../support/waiting.js';
import { startActiveDirectory } from './ad-simulator.js';
import { googleError, startGoogle } from './google-simulator.js';
import { graphError, startGraph } from './graph-simulator.js';
import { finished, pulledCustomer } from './pulled.js';

const served = serveCustomers(() => ({ KEDGE_SWEEP_SECONDS: '1' }));
const OBJECT_ID = 'http://schemas.microsoft.com/identity/claims/objectidentifier';
const JIT = { policy: { lifecycleOwner: 'jit' } };
const NOTHING = { status: 'done', created: 0, updated: 0, cut: 0, waiting: 0, groups: 0, error: null };

const running: { stop(): void }[] = [];
afterEach(() => running.splice(0).forEach((directory) => directory.stop()));

async function setUp<Directory extends { settings: object; stop(): void }>(
  start: () => Promise<Directory>,
  options?: TenantOptions,
  more = {},
) {
  const directory = await start();
  running.push(directory);
  return { ...directory, acme: await pulledCustomer(served, { ...directory.settings, ...more }, options) };
}

describe.each([
  ['Active Directory', startActiveDirectory],
  ['Google', startGoogle],
  ['Graph', startGraph],
] as [string, typeof startGoogle][])('a pull from %s', (_name, start) => {
  it('follows people from joining to leaving, in one account each, and writes nothing while nothing changes', async () => {
    const { staff, acme } = await setUp(start, { policy: { groupRoles: { Admins: 'admin' } } });
    const [ada, bob, cy] = [staff.hire('ada', { title: 'Engineer' }), staff.hire('bob'), staff.hire('cy')];
    staff.hire('old', { disabled: true });
    const others = staff.hireMany(4);
    const inner = staff.team('Inner', ...others, ada);
    const admins = staff.team('Admins', inner);
    inner.members.push(admins.id);
    staff.team('Empty');

    expect(await acme.pull()).toMatchObject({ status: 'done', read: 8, created: 8, groups: 3, refused: 0 });
    const user = await acme.named('ada');
    expect(user).toMatchObject({
      status: 'active',
      title: 'Engineer',
      groups: ['Admins', 'Inner'],
      role: 'admin',
    });
    expect((await acme.scim.get(`/Users/${user.id}`)).body).toMatchObject({
      externalId: ada.id,
      userName: ada.login,
    });
    expect((await acme.signIn(ada.login)).claims.sub).toBe(user.id);
    expect((await acme.signIn('old@acme.test')).code).toBe('account_inactive');
    const [bobs, cys] = [await acme.signIn(bob.login), await acme.signIn(cy.login)];

    const before = await acme.rowVersions();
    expect(await acme.pull()).toMatchObject({ ...NOTHING, read: 8, planned: 0 });
    expect(await acme.rowVersions()).toEqual(before);

    Object.assign(ada, { login: 'lovelace@acme.test', title: undefined });
    staff.hire('ada');
    admins.members = [];
    inner.name = 'Core';
    bob.disabled = true;
    staff.remove(cy, staff.teams[2]);
    expect(await acme.pull()).toMatchObject({ status: 'done', created: 1, cut: 2, groups: 2, refused: 0 });
    expect(await acme.named('lovelace')).toMatchObject({
      id: user.id,
      title: null,
      groups: ['Core'],
      role: 'member',
    });
    expect(await acme.states()).toMatchObject({ ada: 'active', bob: 'suspended', cy: 'suspended' });
    for (const { tokens } of [bobs, cys])
      await expect(served.app.refresh(tokens)).rejects.toMatchObject({ error: 'invalid_grant' });
    expect(await acme.pull()).toMatchObject({ ...NOTHING, planned: 0 });

    bob.disabled = false;
    staff.people.push(cy);
    expect(await acme.pull()).toMatchObject({ created: 0, updated: 2 });
    expect((await acme.signIn(cy.login)).claims.sub).toBe(cys.claims.sub);
  });

  it('cuts nobody for being absent when page three fails, but does cut whom page one called disabled', async () => {
    const { staff, acme, failOnPageThree } = await setUp(start);
    const people = staff.hireMany(8);
    await acme.pull();
    people[0].disabled = true;
    staff.remove(people[7]);
    failOnPageThree();
    expect(await acme.pull()).toMatchObject({ status: 'failed', cut: 1, error: expect.any(String) });
    expect(Object.entries(await acme.states()).filter(([, state]) => state !== 'active')).toEqual([
      ['p0', 'suspended'],
    ]);
  });

  it('makes every cut of an empty listing wait, and keeps the groups', async () => {
    const { staff, acme } = await setUp(start, {
      policy: { brake: { count: 2 }, groupRoles: { Admins: 'admin' } },
    });
    staff.team('Admins', ...staff.hireMany(5));
    await acme.pull();
    const { people, teams } = staff;
    Object.assign(staff, { people: [], teams: [] });
    expect(await acme.pull({ dryRun: true })).toMatchObject({ cut: 0, waiting: 5 });
    expect(await acme.reviews()).toEqual([]);
    expect(await acme.pull()).toMatchObject({ status: 'done', read: 0, cut: 0, waiting: 5, groups: 0 });
    expect(await acme.pull()).toMatchObject(NOTHING);
    expect(await acme.reviews()).toMatchObject([{ type: 'mass_deprovisioning' }]);
    expect(await acme.named('p0')).toMatchObject({
      status: 'active',
      role: 'admin',
      cutAt: expect.any(String),
    });

    Object.assign(staff, { people: people.slice(1), teams });
    await acme.pull();
    await acme.resolve('confirm');
    expect(await acme.states()).toEqual({
      p0: 'suspended',
      p1: 'active',
      p2: 'active',
      p3: 'active',
      p4: 'active',
    });
  });

  it('takes only the members of the chosen groups, and fails on a group that is missing or ambiguous', async () => {
    const { staff, acme } = await setUp(start, {}, { groups: ['users'] });
    const [ada, bob] = [staff.hire('ada'), staff.hire('bob'), staff.hire('cy')];
    const users = staff.team('Users', ada, staff.team('Sales', bob));
    staff.team('Unrelated');
    expect(await acme.pull()).toMatchObject({ read: 3, created: 2, groups: 2 });
    staff.team('Users');
    expect((await acme.pull()).error).toMatch(/several groups named "users"/);
    await acme.set({ groups: ['Nope'] });
    expect((await acme.pull()).error).toMatch(/no group "Nope"/);
    await acme.set({ groups: [users.id] });
    await acme.setPolicy({ nestedGroups: 'ignore' });
    expect(await acme.pull()).toMatchObject({ cut: 1 });
    expect(await acme.states()).toEqual({ ada: 'active', bob: 'suspended' });
  });
});

describe('who is who', () => {
  it('shows in a dry run who would be created and cut, and changes nothing', async () => {
    const { staff, acme } = await setUp(startGoogle, JIT);
    await acme.signIn('gone@acme.test');
    const { claims } = await acme.signIn('ada@acme.test');
    staff.team('Sales', staff.hire('ada'), staff.hire('new'));
    const before = await acme.rowVersions();
    const counts = { created: 1, updated: 1, cut: 1, groups: 1 };
    const dry = await acme.pull({ dryRun: true });
    expect(dry).toMatchObject(counts);
    expect(dry.examples.map(({ kind, name }) => `${kind} ${name}`)).toEqual([
      'cut gone@acme.test',
      'updated ada@acme.test',
      'created new@acme.test',
    ]);
    expect(await acme.rowVersions()).toEqual(before);
    expect(await acme.pull()).toMatchObject(counts);
    expect((await acme.signIn('ada@acme.test')).claims.sub).toBe(claims.sub);
    expect((await acme.signIn('gone@acme.test')).code).toBe('account_inactive');
  });

  it("gives a leaver's account to no newcomer of the same name, and says so once", async () => {
    const { staff, acme } = await setUp(startGoogle);
    const leaver = staff.hire('ada');
    await acme.pull();
    const { id } = await acme.named('ada');
    staff.remove(leaver);
    staff.hire('ada');
    expect(await acme.pull()).toMatchObject({ cut: 1, created: 0, refused: 1 });
    expect((await acme.signIn('ada@acme.test')).accepted).toBe(false);
    const before = await acme.rowVersions();
    expect(await acme.pull()).toMatchObject({ ...NOTHING, refused: 1 });
    expect(await acme.rowVersions()).toEqual(before);
    await acme.resolve('release');
    expect(await acme.pull()).toMatchObject({ created: 1, refused: 0 });
    expect((await acme.signIn('ada@acme.test')).claims.sub).not.toBe(id);
  });

  it('revives nobody whom an admin suspended, deleted or erased, until an admin adds them', async () => {
    const { staff, acme } = await setUp(startGoogle);
    staff.hireMany(3);
    const first = await acme.pull();
    const [p0, p1, p2] = await Promise.all(['p0', 'p1', 'p2'].map(acme.named));
    await served.kedge.ok('POST', `/users/${p0.id}/suspend`);
    await served.kedge.ok('DELETE', `/users/${p1.id}`);
    await served.kedge.ok('POST', `/users/${p2.id}/erase`);
    expect(JSON.stringify(await finished(served.kedge, acme.path, first.id))).not.toContain('p2@');
    expect(await acme.pull()).toMatchObject({ ...NOTHING, refused: 2 });
    for (const { login } of staff.people) expect((await acme.signIn(login)).accepted).toBe(false);
    await acme.admit('p1@acme.test', { allowSharedEmail: true });
    expect(await acme.pull()).toMatchObject({ updated: 1, refused: 1 });
    expect((await acme.signIn('p1@acme.test')).accepted).toBe(true);
  });

  it("knows Entra's people by their object id: a rename before the first pull, and a reused name", async () => {
    const { staff, acme } = await setUp(startGraph, { preset: 'entra', ...JIT });
    const ada = staff.hire('lovelace');
    staff.hire('bob');
    const { claims } = await acme.signIn('ada@acme.test', { [OBJECT_ID]: ada.id });
    const old = await acme.signIn('bob@acme.test', { [OBJECT_ID]: 'an-earlier-bob' });
    expect(await acme.pull()).toMatchObject({ created: 0, updated: 1, cut: 1, refused: 1 });
    expect((await acme.signIn(ada.login, { [OBJECT_ID]: ada.id })).claims.sub).toBe(claims.sub);
    expect((await acme.user(old.claims.sub)).status).toBe('suspended');
  });

  it('takes over from a SCIM client whose pins are its own', async () => {
    const { staff, acme } = await setUp(startActiveDirectory, { preset: 'okta' });
    const { body } = await acme.scim.post('/Users', {
      userName: staff.hire('ada').login,
      externalId: '00u1',
    });
    expect(await acme.pull()).toMatchObject({ created: 0, updated: 1, cut: 0, refused: 0 });
    expect((await acme.signIn('ada@acme.test')).claims.sub).toBe(body.id);
  });

  it('gives no role to a second group of a mapped name', async () => {
    const { staff, acme } = await setUp(startGraph, { policy: { groupRoles: { Admins: 'admin' } } });
    staff.team('Admins', staff.hire('ada'));
    await acme.pull();
    staff.team('Admins', staff.hire('eve'));
    await acme.pull();
    expect([(await acme.named('ada')).role, (await acme.named('eve')).role]).toEqual(['admin', 'member']);
  });
});

describe('verify', () => {
  it('only cuts and reports, follows a rename, and is not fooled by a reused name', async () => {
    const { staff, acme } = await setUp(startGoogle, {}, { mode: 'verify' });
    const [ada, bob, cy] = ['ada', 'bob', 'cy', 'new'].map((name) => staff.hire(name));
    const ids = [];
    for (const name of ['ada', 'bob', 'cy', 'gone'])
      ids.push((await acme.scim.createUser(`${name}@acme.test`)).id);
    expect(await acme.pull()).toMatchObject({ created: 0, cut: 1, groups: 0 });
    expect((await acme.named('gone')).holds).toEqual(['pull']);
    await acme.scim.setActive(ids[3], true);
    await served.kedge.ok('POST', `/users/${ids[3]}/resume`);
    expect((await acme.signIn('gone@acme.test')).code).toBe('account_inactive');

    ada.login = 'lovelace@acme.test';
    staff.remove(bob);
    staff.hire('bob');
    cy.disabled = true;
    const { examples } = await acme.pull();
    expect(await acme.states()).toEqual({
      ada: 'active',
      bob: 'suspended',
      cy: 'suspended',
      gone: 'suspended',
    });
    expect(examples).toContainEqual(
      expect.objectContaining({ name: 'ada@acme.test', detail: expect.stringContaining('lovelace@') }),
    );
    expect(examples).toContainEqual(expect.objectContaining({ kind: 'differences', name: 'new@acme.test' }));

    cy.disabled = false;
    await acme.scim.setActive(ids[0], false);
    await acme.pull();
    expect(await acme.states()).toMatchObject({ ada: 'suspended', bob: 'suspended', cy: 'active' });
    await acme.set(null);
    await served.kedge.ok('POST', `/users/${ids[3]}/resume`);
    expect((await acme.named('gone')).status).toBe('active');
  });
});

describe('Active Directory', () => {
  it('reads expiry, the primary group and another anchor, and takes no lockout for a leaving', async () => {
    const { staff, state, acme } = await setUp(startActiveDirectory, {}, { anchorAttribute: 'objectGUID' });
    const ada = staff.hire('ada', { id: '03020100-0504-0706-0809-0a0b0c0d0e0f' });
    const ticks = (days: number) => [
      String((BigInt(Date.now() + days * 86_400_000) + 11_644_473_600_000n) * 10_000n),
    ];
    state.extra.set(ada.id, { accountExpires: ticks(1), userAccountControl: ['528'] });
    state.extra.set(staff.hire('temp').id, { accountExpires: ticks(-1) });
    state.extra.set(staff.hire('blank').id, { userPrincipalName: [], mail: [] });
    staff.team('Domain Users');
    expect(await acme.pull()).toMatchObject({ created: 2, refused: 1 });
    expect(await acme.states()).toEqual({ ada: 'active', temp: 'suspended' });
    const { claims } = await acme.signIn('AAECAwQFBgcICQoLDA0ODw==');
    expect(await acme.user(claims.sub)).toMatchObject({ email: 'ada@acme.test', groups: ['Domain Users'] });
  });

  it('names the cause of each failure, warns after two, and stops warning after a success', async () => {
    const { staff, state, acme } = await setUp(startActiveDirectory);
    staff.hireMany(8);
    await acme.pull();
    state.bindData = '532';
    expect((await acme.pull()).error).toMatch(/password has expired/);
    await acme.pull({ dryRun: true });
    expect(await acme.warnings()).not.toContain('pull_failing');
    Object.assign(state, { bindData: '', dropsOnPage: 2 });
    expect(await acme.pull()).toMatchObject({
      cut: 0,
      error: expect.stringMatching(/dropped the connection/),
    });
    expect(await acme.warnings()).toContain('pull_failing');
    state.dropsOnPage = -1;
    expect(await acme.pull()).toMatchObject(NOTHING);
    expect(await acme.warnings()).not.toContain('pull_failing');
    state.extra.set(staff.people[0].id, { userAccountControl: [] });
    expect((await acme.pull()).error).toMatch(/read userAccountControl/);
  });
});

describe('Google', () => {
  it('waits out both kinds of rate limit and an outage, and reads archived people and groups of everybody', async () => {
    const { staff, state, server, acme } = await setUp(startGoogle);
    state.archived.add(staff.hireMany(2)[1].id);
    staff.team('All', { id: 'everyone' });
    const faults = [
      googleError(403, 'userRateLimitExceeded'),
      googleError(429, 'rateLimitExceeded'),
      googleError(503, 'backendError'),
    ];
    server.interfere = ({ pathname }) => (pathname.endsWith('/users') ? faults.shift() : undefined);
    expect(await acme.pull()).toMatchObject({ status: 'done', created: 2 });
    expect(await acme.states()).toEqual({ p0: 'active', p1: 'suspended' });
    expect((await acme.named('p0')).groups).toEqual(['All']);
  });

  it('names the cause and the fix, and cuts nobody', async () => {
    const { staff, state, server, acme } = await setUp(startGoogle);
    staff.hire('ada');
    await acme.pull();
    for (const [answer, message] of [
      [googleError(403, 'forbidden'), /Users: Read/],
      [googleError(403, 'accessNotConfigured'), /Admin SDK API is off/],
      [googleError(403, 'quotaExceeded'), /limiting the rate/],
      [{ body: '<html>Sign in to the proxy</html>' }, /something other than a page/],
      [{ body: { nextPageToken: 'again' } }, /same page twice/],
    ] as const) {
      server.interfere = ({ pathname }) => (pathname.endsWith('/users') ? answer : undefined);
      expect(await acme.pull()).toMatchObject({
        status: 'failed',
        cut: 0,
        error: expect.stringMatching(message),
      });
    }
    state.delegated.pop();
    expect(await acme.test()).toMatchObject({
      ok: false,
      error: expect.stringMatching(/Domain-wide delegation/),
    });
    await acme.set({ adminEmail: 'nobody@acme.test' });
    expect((await acme.test()).error).toMatch(/no active user with the admin email/);
  });
});

describe('Graph', () => {
  it('asks only for changes, and lists afresh when its delta link has expired', async () => {
    const { staff, server, acme } = await setUp(startGraph);
    const people = staff.hireMany(7);
    await acme.pull();
    server.requests.length = 0;
    await acme.pull();
    expect(
      server.requests.map(({ pathname, searchParams }) => [pathname, searchParams.has('$deltatoken')]),
    ).toEqual([
      ['/token', false],
      ['/v1.0/users/delta', true],
      ['/v1.0/groups/delta', true],
    ]);
    for (const expiry of [
      graphError(410, 'resyncRequired'),
      graphError(400, 'syncStateNotFound'),
      graphError(400, 'Request_UnsupportedQuery', 'DeltaLink older than 30 days is not supported.'),
    ]) {
      staff.remove(people.pop()!);
      server.interfere = ({ searchParams }) => (searchParams.has('$deltatoken') ? expiry : undefined);
      expect(await acme.pull()).toMatchObject({ status: 'done', read: people.length, cut: 1 });
    }
    await acme.set(null);
    await eventually(async () =>
      expect(
        await served.kedge.sql('select from pull_mirrors where connection_id = $1', [acme.connection.id]),
      ).toEqual([]),
    );
  });

  it('drops its mirror when a person is erased, even during a pull, and lists afresh', async () => {
    const { staff, server, acme } = await setUp(startGraph);
    staff.hireMany(3);
    await acme.pull();
    const mirror = () =>
      served.kedge.sql('select from pull_mirrors where connection_id = $1', [acme.connection.id]);
    expect(await mirror()).not.toEqual([]);

    const { id } = await acme.named('p0');
    server.interfere = async ({ pathname }) =>
      void (pathname.endsWith('/users/delta') && (await served.kedge.ok('POST', `/users/${id}/erase`, {})));
    expect(await acme.pull()).toMatchObject({ status: 'done' });
    server.interfere = undefined;
    expect(await mirror()).toEqual([]);
    expect(await acme.pull()).toMatchObject({ status: 'done', read: 3, cut: 0, waiting: 0 });
    expect(await mirror()).not.toEqual([]);
  });

  it('loses no change to a dry run or to a pull that failed later on', async () => {
    const { staff, state, acme } = await setUp(startGraph);
    const [ada] = staff.hireMany(2);
    await acme.pull();
    staff.remove(ada);
    await acme.pull({ dryRun: true });
    state.permissions = ['User.Read.All'];
    expect(await acme.pull()).toMatchObject({
      cut: 0,
      error: expect.stringMatching(/GroupMember\.Read\.All/),
    });
    state.permissions.push('GroupMember.Read.All');
    expect(await acme.pull()).toMatchObject({ cut: 1 });
  });

  it('takes those assigned to the application, and of an assigned group the direct members', async () => {
    const { staff, state, acme } = await setUp(startGraph, {}, { servicePrincipalId: 'the-app' });
    const [p0, p1, p2] = staff.hireMany(4);
    state.assigned = [p0.id, staff.team('Outer', p1, staff.team('Inner', p2)).id];
    await acme.pull();
    expect(await acme.states()).toEqual({ p0: 'active', p1: 'active' });
    await acme.set({ servicePrincipalId: 'its-client-id' });
    expect(await acme.pull()).toMatchObject({ cut: 0, error: expect.stringMatching(/Object ID/) });
  });

  it('obeys Retry-After, sends its token to no other host, and explains a wrong secret', async () => {
    const { staff, server, acme } = await setUp(startGraph);
    staff.hire('ada');
    const times: number[] = [];
    const throttle = graphError(429, 'TooManyRequests', '', { 'retry-after': '0.4' });
    server.interfere = ({ pathname }) =>
      pathname.includes('/users') && times.push(Date.now()) === 1 ? throttle : undefined;
    expect(await acme.pull()).toMatchObject({ created: 1 });
    expect(times[1] - times[0]).toBeGreaterThanOrEqual(390);

    const other = await startGraph();
    running.push(other);
    const astray = { body: { value: [], '@odata.nextLink': `${other.server.url}/v1.0/users/delta` } };
    server.interfere = ({ pathname }) => (pathname.includes('/users') ? astray : undefined);
    expect(await acme.pull()).toMatchObject({ cut: 0, error: expect.stringMatching(/another host/) });
    expect(other.server.requests).toEqual([]);
    await acme.set({ clientSecret: 'its-id' });
    expect((await acme.test()).error).toMatch(/Value, not its Secret ID/);
  });

  it('gives a sign-in with overage its real groups, and none while Graph refuses', async () => {
    const { staff, state, acme } = await setUp(startGraph, { preset: 'entra', ...JIT }, { mode: 'verify' });
    const ada = staff.hire('ada');
    const teams = ['A', 'B', 'C', 'D'].map((name) => staff.team(name, ada));
    teams.push(staff.team('Admins', teams[0]));
    await acme.setPolicy({ groupRoles: { [`id:${teams[4].id}`]: 'admin' } });
    const overage = { [OBJECT_ID]: ada.id, 'http://schemas.microsoft.com/claims/groups.link': 'the-link' };
    const { claims } = await acme.signIn(ada.login, overage);
    expect(await acme.user(claims.sub)).toMatchObject({
      role: 'admin',
      groups: teams.map(({ id }) => id).sort(),
    });
    state.permissions = [];
    expect((await acme.signIn(ada.login, overage)).claims.role).toBe('member');
  });
});

describe('running', () => {
  it('pulls by itself, counts as a source, and stays put while paused', async () => {
    const { staff, acme } = await setUp(
      startGoogle,
      { policy: { silenceHours: 0.0005 } },
      { paused: true, intervalMinutes: 0.005 },
    );
    staff.hire('ada');
    await eventually(async () => expect(await acme.warnings()).toContain('source_silent'));
    expect((await served.kedge.ok('GET', `${acme.path}/pulls`)).data).toEqual([]);
    await acme.set({ paused: false });
    await eventually(async () => expect(await acme.warnings()).not.toContain('source_silent'));
    expect((await served.kedge.ok('GET', `${acme.path}/pulls`)).data.at(-1)).toMatchObject({
      scheduled: true,
      created: 1,
    });
    await acme.set(null);
    expect((await served.kedge.api('POST', `${acme.path}/pulls`, {})).body.code).toBe('pull_not_set_up');

    const { connection } = await createTenant(served.kedge);
    const codes = async (pull: object) =>
      (await served.kedge.ok('PATCH', `/connections/${connection.id}`, { pull })).warnings.map(
        ({ code }) => code,
      );
    const google = await startGoogle();
    running.push(google);
    expect(await codes(google.settings)).not.toContain('leavers_unreported');
    expect(await codes({ paused: true })).toContain('leavers_unreported');
  });

  it('writes nothing from a listing whose settings changed while it was read', async () => {
    const { staff, server, acme } = await setUp(startGoogle);
    staff.hire('ada');
    server.interfere = async ({ pathname }) =>
      void (pathname.endsWith('/users') && (await acme.set({ mode: 'verify' })));
    expect(await acme.pull()).toMatchObject({ created: 0, error: expect.stringMatching(/settings changed/) });
    expect(await acme.users()).toEqual([]);
  });

  it("keeps secrets write-only, and a portal to the vendor's addresses and a modest pace", async () => {
    const { acme, settings } = await setUp(startGraph);
    const { kedge } = served;
    const told = [
      await kedge.ok('GET', acme.path),
      await acme.events(),
      await kedge.sql('select pull from connections'),
      kedge.output(),
    ];
    expect(JSON.stringify(told)).not.toContain(settings.clientSecret);
    const moved = await kedge.api('PATCH', acme.path, { pull: { tokenUrl: `${settings.tokenUrl}2` } });
    expect(moved.body.detail).toMatch(/Send it again/);

    const link = await kedge.ok('POST', `/organizations/${acme.connection.organizationId}/portal-links`, {});
    const portal = (await openSession(kedge, link.url)).api;
    expect((await portal('POST', `${acme.path}/pulls`, { dryRun: true })).status).toBe(201);
    for (const pull of [{ intervalMinutes: 1 }, { apiUrl: `${settings.apiUrl}/x`, clientSecret: 'another' }])
      expect((await portal('PATCH', acme.path, { pull })).status).toBe(403);
  });
});
