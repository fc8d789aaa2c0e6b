import { serveCustomers } from '../../support/customers.js';
import { createIdp } from '../../support/idp.js';
import { eventually } from '../../support/waiting.js';

const served = serveCustomers(() => ({ KEDGE_SWEEP_SECONDS: '1' }));
const [ADA, BOB, CY] = ['ada@acme.test', 'bob@acme.test', 'cy@acme.test'];
const anchorsIn = ({ examples }) => examples.map(({ anchor }) => anchor);
const many = (count: number) => Array.from({ length: count }, (_, at) => ({ email: `user${at}@acme.test` }));

describe('a handover from jit to scim', () => {
  async function drifted() {
    const acme = await served.customer({ policy: { groupRoles: { admins: 'admin' } } });
    await acme.signIn(ADA, { title: 'Countess', groups: ['admins'] });
    await acme.scim.createUser(ADA, { title: 'Analyst' });
    const bob = await acme.signIn(BOB);
    await acme.scim.createUser(CY);
    return { acme, bob };
  }

  it('is preceded by a drift report', async () => {
    const { acme } = await drifted();
    const drift = await served.kedge.ok('GET', `${acme.path}/drift`);
    expect([anchorsIn(drift.unclaimed), anchorsIn(drift.staged), drift.matched]).toEqual([[BOB], [CY], 1]);
    expect(drift.disagreements.examples).toMatchObject([
      { anchor: ADA, fields: [{ field: 'title', scim: 'Analyst', signIn: 'Countess' }] },
    ]);
    expect(await served.kedge.ok('GET', `${acme.path}/census`)).toMatchObject({
      active: 2,
      staged: 1,
      unclaimed: 1,
    });
  });

  it('does what its preview says, and the preview does nothing', async () => {
    const { acme, bob } = await drifted();
    const policy = { lifecycleOwner: 'scim', unclaimedDeadline: '2020-01-01T00:00:00Z' };
    const [users, events] = [await acme.users(), await acme.events()];
    const preview = await served.kedge.ok('POST', `${acme.path}/preview`, { policy });
    expect([await acme.users(), await acme.events()]).toEqual([users, events]);
    expect(
      ['gainAccess', 'loseAccess', 'roleChanges', 'fieldChanges', 'unclaimed'].map((key) =>
        anchorsIn(preview[key]),
      ),
    ).toEqual([[CY], [BOB], [ADA], [ADA], [BOB]]);

    await acme.setPolicy(policy);
    const emitted = (await acme.events()).slice(events.length);
    expect(emitted.map(({ type }) => type)).toEqual([
      'connection.updated',
      'user.updated',
      'user.suspended',
      'user.created',
    ]);
    expect(emitted[1].data.changes).toEqual(preview.roleChanges.examples[0].changes);
    expect((await served.app.userinfo(bob.tokens)).status).toBe(401);
    await acme.setPolicy({ lifecycleOwner: 'jit' });
    expect((await acme.signIn(BOB)).code).toBe('account_inactive');
  });

  it('runs in batches over many accounts, which read as changed at once', async () => {
    const acme = await served.customer();
    await served.kedge.ok('POST', `${acme.path}/imports`, many(900));
    await acme.setPolicy({ lifecycleOwner: 'scim', unclaimedDeadline: '2020-01-01T00:00:00Z' });
    expect((await acme.signIn('user899@acme.test')).code).toBe('account_inactive');
    await acme.setPolicy({ lifecycleOwner: 'jit' });
    expect((await acme.signIn('user898@acme.test')).code).toBe('account_inactive');
    await eventually(async () => {
      const [job] = (await served.kedge.ok('GET', `${acme.path}/jobs`)).data;
      expect(await served.kedge.ok('GET', `/jobs/${job.id}`)).toMatchObject({
        status: 'done',
        total: 900,
        processed: 900,
      });
    });
    expect(await acme.events('type=user.suspended')).toHaveLength(900);
  });

  it('follows the renaming of a large group', async () => {
    const acme = await served.customer({
      policy: { lifecycleOwner: 'scim', groupRoles: { admins: 'admin' } },
    });
    await served.kedge.ok('POST', `${acme.path}/imports`, many(1100));
    const ids = (await acme.users()).map(({ id }) => id);
    const group = await acme.scim.createGroup('Staff', ids);
    await acme.scim.patch(`/Groups/${group.id}`, [{ op: 'replace', path: 'displayName', value: 'Admins' }]);
    expect((await acme.user(ids.at(-1))).role).toBe('admin');
    await eventually(async () =>
      expect((await served.kedge.ok('GET', `${acme.path}/jobs`)).data).toMatchObject([
        { cause: 'group', status: 'done', changed: 1100 },
      ]),
    );
  });
});

describe('timed holds', () => {
  it('are saved by the sweep, which ends the sessions', async () => {
    const acme = await served.customer();
    const { claims, tokens } = await acme.signIn(ADA);
    await acme.setPolicy({ dormantDays: 2 / 86_400 });
    await eventually(async () => expect(await acme.eventTypes(claims.sub)).toContain('user.suspended'));
    expect((await acme.user(claims.sub)).holds).toEqual(['dormant']);
    await acme.setPolicy({ dormantDays: 30 });
    expect((await acme.signIn(ADA)).accepted).toBe(true);
    expect((await served.app.userinfo(tokens)).status).toBe(401);
  });
});

describe('an anchor migration', () => {
  const OPAQUE = { policy: { anchor: { signIn: 'oid', scim: 'externalId', kind: 'opaque' } } };
  const migrate = (acme: { path: string }, body: object) =>
    served.kedge.api('POST', `${acme.path}/anchor-migrations`, body);

  it('is what anchor_in_use points to, once there are records', async () => {
    const acme = await served.customer();
    await acme.setPolicy({ anchor: { signInPin: 'oid' } });
    await acme.signIn(ADA, { oid: 'one' });
    const newIdp = { saml: { metadataXml: (await createIdp()).metadata() } };
    for (const patch of [OPAQUE, { policy: { anchor: { signInPin: null } } }, newIdp, { saml: null }]) {
      expect((await served.kedge.api('PATCH', acme.path, patch)).body).toMatchObject({
        status: 409,
        code: 'anchor_in_use',
        detail: expect.stringContaining('anchor-migrations'),
      });
    }
    const { migration } = await served.kedge.ok('POST', `${acme.path}/preview`, OPAQUE);
    expect(migration).toMatchObject({ blocked: false, migrated: { examples: [{ anchor: ADA, to: 'one' }] } });
  });

  it('moves accounts and leavers to the values already seen, keeping every id', async () => {
    const acme = await served.customer();
    const { sub } = (await acme.signIn(ADA, { oid: 'A' })).claims;
    const bob = await acme.scim.createUser(BOB, { externalId: 'B' });
    await acme.scim.delete(`/Users/${(await acme.scim.createUser(CY, { externalId: 'C' })).id}`);
    expect((await migrate(acme, OPAQUE)).body).toMatchObject({ applied: true, migrated: { count: 3 } });

    expect((await acme.signIn('renamed@acme.test', { oid: 'A' })).claims.sub).toBe(sub);
    expect((await acme.signIn(BOB, { oid: 'B' })).claims.sub).toBe(bob.id);
    expect((await acme.signIn('back@acme.test', { oid: 'C' })).code).toBe('account_inactive');
    expect(await acme.scim.find('/Users', 'externalId eq "A"')).toMatchObject([{ id: sub }]);
    expect((await acme.scim.setActive(bob.id, false)).active).toBe(false);
  });

  it('lists collisions and gaps, changes nothing while there are any, and takes a mapping', async () => {
    const acme = await served.customer();
    const ids = [
      (await acme.signIn(ADA, { oid: 'same' })).claims.sub,
      (await acme.signIn(BOB, { oid: 'same' })).claims.sub,
    ];
    const cy = await acme.admit(CY);
    const erased = await acme.admit('gone@acme.test');
    await served.kedge.ok('POST', `/users/${erased.id}/erase`);

    const dry = (await migrate(acme, { ...OPAQUE, dryRun: true })).body;
    expect(dry).toMatchObject({
      applied: false,
      blocked: true,
      collisions: { examples: [{ value: 'same', userIds: ids }] },
      unmappedLeavers: { count: 1 },
    });
    expect(anchorsIn(dry.unmapped)).toEqual([CY]);
    expect((await migrate(acme, OPAQUE)).body.code).toBe('migration_blocked');
    expect((await acme.signIn(ADA, { oid: 'same' })).claims.sub).toBe(ids[0]);

    const mappingCsv = `\uFEFFFrom;To\r\nBOB@acme.test;b\r\n${CY};c\r\ngone@acme.test;g\r\nnobody;n\r\n`;
    expect((await migrate(acme, { ...OPAQUE, mappingCsv })).body).toMatchObject({
      applied: true,
      unusedMappings: { examples: ['nobody'] },
    });
    const arrivals = await Promise.all(
      ['same', 'b', 'c', 'g'].map((oid) => acme.signIn(`${oid}@new.test`, { oid })),
    );
    expect(arrivals.map(({ claims, code }) => claims?.sub ?? code)).toEqual([
      ...ids,
      cy.id,
      'account_inactive',
    ]);
  });

  it.each([
    ['a name', {}, {}],
    ['an opaque id that SCIM has as another value', OPAQUE, { externalId: 'nickname' }],
    ['an opaque id that SCIM lacks', OPAQUE, {}],
  ])('is not undone by the next PATCH, after a mapping to %s', async (_to, change, more) => {
    const acme = await served.customer({ policy: { lifecycleOwner: 'scim' } });
    const { id } = await acme.scim.createUser(ADA, more);
    await migrate(acme, { ...change, mapping: [{ from: ADA, to: 'mapped' }] });
    for (const value of ['Countess', 'Analyst']) {
      expect((await acme.scim.patch(`/Users/${id}`, [{ op: 'add', path: 'title', value }])).status).toBe(200);
    }
    expect((await acme.signIn('mapped', { oid: 'mapped' })).claims.sub).toBe(id);
  });

  it("does not take one IdP's ids for another's", async () => {
    const old = await served.customer();
    await old.scim.createUser(ADA, { externalId: '00uOkta' });
    const next = await served.customer(OPAQUE, old.connection.organizationId);
    const { body } = await migrate(old, { toConnectionId: next.connection.id, dryRun: true });
    expect(body).toMatchObject({ blocked: true, unmapped: { count: 1 } });
  });

  it('swaps two names', async () => {
    const acme = await served.customer();
    const [ada, bob] = [await acme.admit(ADA), await acme.admit(BOB)];
    await migrate(acme, {
      mapping: [
        { from: ADA, to: BOB },
        { from: BOB, to: ADA },
      ],
    });
    expect([(await acme.signIn(ADA)).claims.sub, (await acme.signIn(BOB)).claims.sub]).toEqual([
      bob.id,
      ada.id,
    ]);
  });

  it("takes an organization to a new IdP's connection, holds and leavers too", async () => {
    const old = await served.customer({ policy: { lifecycleOwner: 'scim' } });
    const ada = await old.scim.createUser(ADA, { title: 'Countess' });
    const { tokens } = await old.signIn(ADA);
    await old.scim.createUser(BOB, { active: false });
    await old.scim.delete(`/Users/${(await old.scim.createUser(CY)).id}`);
    const next = await served.customer({}, old.connection.organizationId);
    const stranger = await served.customer();
    expect((await migrate(old, { toConnectionId: stranger.connection.id })).status).toBe(404);

    expect((await migrate(old, { toConnectionId: next.connection.id })).body).toMatchObject({
      applied: true,
      records: 3,
    });
    expect(await next.user(ada.id)).toMatchObject({
      connectionId: next.connection.id,
      title: 'Countess',
      status: 'active',
    });
    expect((await served.app.userinfo(tokens)).status).toBe(401);
    expect((await next.signIn(ADA)).claims.sub).toBe(ada.id);
    expect((await next.scim.createUser(ADA)).id).toBe(ada.id);
    for (const [customer, name] of [
      [next, BOB],
      [next, CY],
      [old, ADA],
    ] as const)
      expect((await customer.signIn(name)).code).toBe('account_inactive');
    expect((await old.scim.post('/Users', { userName: ADA })).status).toBe(409);
    expect(await old.users()).toEqual([]);

    expect((await migrate(next, { toConnectionId: old.connection.id })).body.applied).toBe(true);
    expect([(await old.signIn(ADA)).claims.sub, (await old.signIn(CY)).code]).toEqual([
      ada.id,
      'account_inactive',
    ]);
  });
});
