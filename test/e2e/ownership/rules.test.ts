import { serveCustomers } from '../../support/customers.js';
import { scimUser } from '../../support/scim.js';

const served = serveCustomers();
const ADA = 'ada@acme.test';
const OWNERS = ['scim', 'jit', 'manual'];
const owned = (lifecycleOwner: string, policy = {}) =>
  served.customer({ policy: { lifecycleOwner, ...policy } });

describe('the existence table', () => {
  it('creates an account at first sign-in under jit', async () => {
    const acme = await served.customer({ domain: 'first.test', policy: { groupRoles: { admins: 'admin' } } });
    const { claims } = await acme.signIn('ada@first.test', { firstName: 'Ada', groups: ['Admins'] });
    expect(claims).toMatchObject({
      email: 'ada@first.test',
      email_verified: true,
      given_name: 'Ada',
      role: 'admin',
    });
    expect(await acme.users()).toMatchObject([
      { id: claims.sub, status: 'active', createdVia: 'jit', groups: ['Admins'], unclaimed: true },
    ]);
    await acme.signIn('ada@first.test', { firstName: 'Ada', groups: ['Admins'] });
    expect(await acme.eventTypes(claims.sub)).toEqual(['user.created', 'user.first_sign_in']);
  });

  it.each([
    ['scim', []],
    ['manual', ['access_request']],
  ])('refuses an unknown person under %s, leaving no record', async (owner, reviews) => {
    const acme = await owned(owner);
    for (let attempt = 0; attempt < 2; attempt++)
      expect(await acme.signIn(ADA)).toMatchObject({ status: 403, code: 'not_provisioned' });
    expect((await acme.reviews()).map(({ type }) => type)).toEqual(reviews);
    for (const table of ['people', 'anchors']) {
      expect(
        await served.kedge.sql(`select from ${table} where connection_id = $1`, [acme.connection.id]),
      ).toEqual([]);
    }
  });

  it('creates an account from SCIM under scim', async () => {
    const acme = await owned('scim');
    const { id } = await acme.scim.createUser(ADA);
    expect(await acme.users()).toMatchObject([{ id, status: 'active', createdVia: 'scim' }]);
    expect((await acme.signIn(ADA)).claims.sub).toBe(id);
  });

  it.each(['jit', 'manual'])(
    'stages a SCIM user under %s, until a handover makes it an account',
    async (owner) => {
      const acme = await owned(owner);
      const { status, body } = await acme.scim.post('/Users', scimUser(ADA));
      expect(status).toBe(201);
      expect([await acme.users(), await acme.eventTypes(body.id)]).toEqual([[], []]);
      expect(await acme.users('status=staged')).toMatchObject([{ id: body.id }]);
      await acme.setPolicy({ lifecycleOwner: 'scim' });
      expect(await acme.eventTypes(body.id)).toEqual(['user.created']);
      expect((await acme.signIn(ADA)).claims.sub).toBe(body.id);
    },
  );

  it('admits a staged person at sign-in under jit, with the same id', async () => {
    const acme = await owned('jit');
    const { id } = await acme.scim.createUser(ADA);
    expect((await acme.signIn(ADA)).claims.sub).toBe(id);
    expect(await acme.eventTypes(id)).toEqual(['user.created', 'user.first_sign_in']);
  });

  it('makes a staged person ask for access under manual', async () => {
    const acme = await owned('manual');
    const { id } = await acme.scim.createUser(ADA);
    expect((await acme.signIn(ADA)).code).toBe('not_provisioned');
    expect(await acme.reviews()).toMatchObject([
      { type: 'access_request', userId: id, actions: ['approve', 'reject'] },
    ]);
    await acme.resolve('approve');
    expect((await acme.signIn(ADA)).claims.sub).toBe(id);
  });

  describe.each(OWNERS)('under %s', (owner) => {
    /** Created by a sign-in, before the owner was chosen. */
    async function signedIn() {
      const acme = await owned('jit');
      const { claims, tokens } = await acme.signIn(ADA, { title: 'Countess' });
      await acme.setPolicy({ lifecycleOwner: owner });
      return { acme, id: claims.sub, tokens };
    }

    it('gives SCIM the id of an unclaimed account, then refuses its userName', async () => {
      const { acme, id } = await signedIn();
      expect(await acme.scim.find('/Users', `userName eq "ADA@acme.test"`)).toMatchObject([
        { id, title: 'Countess' },
      ]);
      expect(await acme.scim.post('/Users', scimUser('Ada@acme.test'))).toMatchObject({
        status: 201,
        body: { id },
      });
      expect(await acme.scim.post('/Users', scimUser(ADA))).toMatchObject({
        status: 409,
        body: { scimType: 'uniqueness' },
      });
      expect(await acme.users()).toMatchObject([{ id, unclaimed: false }]);
    });

    it('suspends on active: false, ending tokens and refusing sign-in', async () => {
      const { acme, id, tokens } = await signedIn();
      await acme.scim.setActive(id, false);
      expect(await acme.user(id)).toMatchObject({ status: 'suspended', holds: ['scim'], title: 'Countess' });
      expect((await acme.signIn(ADA)).code).toBe('account_inactive');
      await acme.scim.setActive(id, true);
      expect((await served.app.userinfo(tokens)).status).toBe(401);
      expect((await acme.signIn(ADA)).accepted).toBe(true);
      expect((await acme.eventTypes(id)).slice(2)).toEqual(['user.suspended', 'user.reactivated']);
    });

    it('leaves a tombstone on DELETE', async () => {
      const { acme, id, tokens } = await signedIn();
      expect((await acme.scim.delete(`/Users/${id}`)).status).toBe(204);
      expect((await acme.scim.get(`/Users/${id}`)).status).toBe(404);
      expect((await acme.user(id)).status).toBe('deleted');
      expect((await served.app.userinfo(tokens)).status).toBe(401);
      expect((await acme.signIn(ADA)).code).toBe('account_inactive');
    });

    it("refuses a sign-in under an admin's hold, which SCIM neither sees nor lifts", async () => {
      const { acme, id } = await signedIn();
      await served.kedge.ok('POST', `/users/${id}/suspend`);
      expect((await acme.scim.get(`/Users/${id}`)).body.active).toBe(true);
      await acme.scim.setActive(id, true);
      expect((await acme.signIn(ADA)).code).toBe('account_inactive');
      await served.kedge.ok('POST', `/users/${id}/resume`);
      expect((await acme.signIn(ADA)).accepted).toBe(true);
    });
  });
});

describe('writers that race', () => {
  it.each(['jit', 'scim'])('leave exactly one account per person under %s', async (owner) => {
    const acme = await owned(owner);
    for (let round = 0; round < 12; round++) {
      const name = `racer${round}@acme.test`;
      const spellings = [name, name.toUpperCase(), name];
      const [signIns, creates] = await Promise.all([
        Promise.all(spellings.map((spelling) => acme.signIn(spelling))),
        Promise.all(
          spellings.map(async (spelling, at) => {
            // A sign-in takes several requests, so the creates are spread over its length.
            await new Promise((resolve) => setTimeout(resolve, round * 8 + at * 3));
            return acme.scim.post('/Users', scimUser(spelling));
          }),
        ),
      ]);
      expect(creates.map(({ status }) => status).sort()).toEqual([201, 409, 409]);
      const { id } = creates.find(({ status }) => status === 201)!.body;
      for (const { claims, code } of signIns)
        expect(owner === 'scim' ? [id, 'not_provisioned'] : [id]).toContain(claims?.sub ?? code);
      expect((await acme.eventTypes(id)).filter((type) => type === 'user.created')).toHaveLength(1);
    }
    expect([(await acme.users()).length, await acme.users('status=staged'), await acme.reviews()]).toEqual([
      12,
      [],
      [],
    ]);
  });

  it('each get their own answer in a flood that shares transactions', async () => {
    const acme = await owned('scim', { groupRoles: { admins: 'admin' } });
    const names = Array.from({ length: 40 }, (_, at) => `flood${at}@acme.test`);
    const creates = await Promise.all(
      [...names, names[0]!, ''].map((name) => acme.scim.post('/Users', scimUser(name))),
    );
    expect(creates.map(({ status }) => status).sort()).toEqual([...Array(40).fill(201), 400, 409]);
    const found = await Promise.all(
      [...names, 'nobody'].map((name) => acme.scim.find('/Users', `userName eq "${name}"`)),
    );
    expect(found.map((users) => users.map(({ userName }) => userName))).toEqual([
      ...names.map((name) => [name]),
      [],
    ]);

    const [ids, group] = [found.flat().map(({ id }) => id), await acme.scim.createGroup('Admins')];
    const join = (value: string) =>
      acme.scim.patch(`/Groups/${group.id}`, [{ op: 'add', path: 'members', value: [{ value }] }]);
    await Promise.all(ids.map((id, at) => (at % 2 ? join(id) : acme.scim.setActive(id, false))));
    for (const [at, id] of ids.entries()) {
      expect(await acme.user(id)).toMatchObject(
        at % 2 ? { role: 'admin', status: 'active' } : { role: 'member', status: 'suspended' },
      );
    }
    expect(await acme.events('type=user.suspended,group.member_added')).toHaveLength(40);
  });

  it('make one account of one email under several anchors', async () => {
    const acme = await owned('jit');
    const outcomes = await Promise.all(
      ['a', 'b', 'c', 'd'].map((anchor) => acme.signIn(anchor, { email: ADA })),
    );
    expect(outcomes.map(({ code }) => code).sort()).toEqual([
      ...Array(3).fill('link_review_required'),
      undefined,
    ]);
    expect(await acme.users()).toHaveLength(1);
  });

  it('lose no membership and no field between them', async () => {
    const acme = await owned('scim', { fields: { title: 'signIn' } });
    const { id } = await acme.scim.createUser(ADA);
    const names = Array.from({ length: 8 }, (_, at) => `group ${at}`);
    await Promise.all([
      ...names.map((name) => acme.scim.createGroup(name, [id])),
      acme.signIn(ADA, { title: 'Countess' }),
      acme.scim.patch(`/Users/${id}`, [{ op: 'add', path: 'displayName', value: 'Ada' }]),
    ]);
    const last = (await acme.events(`userId=${id}&type=user.updated`)).at(-1);
    expect(last.data.user).toMatchObject({ groups: names, title: 'Countess', displayName: 'Ada' });
  });
});

describe('fields and roles', () => {
  it('keeps a sign-in from changing a field or group that SCIM owns', async () => {
    const acme = await owned('scim', { groupRoles: { Admins: 'admin', Readers: 'viewer' } });
    const { id } = await acme.scim.createUser(ADA, { title: 'Analyst' });
    await acme.scim.createGroup('Readers', [id]);
    const { claims } = await acme.signIn(ADA, {
      title: 'Boss',
      company: 'Other',
      groups: ['Admins'],
      email: 'new@acme.test',
    });
    expect(claims.role).toBe('viewer');
    expect(await acme.user(id)).toMatchObject({
      title: 'Analyst',
      company: null,
      groups: ['Readers'],
      email: ADA,
      pendingEmail: null,
    });
  });

  it('starts the PUT that claims an account from what SCIM was shown, and no later one', async () => {
    const acme = await owned('jit');
    const { sub } = (await acme.signIn(ADA, { title: 'Countess', firstName: 'Ada' })).claims;
    const put = () =>
      acme.scim.ok('PUT', `/Users/${sub}`, scimUser(ADA, { emails: [{ value: 'new@acme.test' }] }));
    expect(await put()).toMatchObject({
      title: 'Countess',
      name: { givenName: 'Ada' },
      emails: [{ value: 'new@acme.test' }],
    });
    expect(await put()).not.toHaveProperty('title');
  });

  it('lets SCIM read back what it wrote, whoever owns the field', async () => {
    const acme = await owned('jit');
    const { id } = await acme.scim.createUser(ADA, { title: 'Analyst' });
    const before = await acme.scim.ok('GET', `/Users/${id}`);
    await acme.signIn(ADA, { title: 'Countess' });
    expect((await acme.user(id)).title).toBe('Countess');
    expect(await acme.scim.ok('GET', `/Users/${id}`)).toEqual(before);
  });

  it('holds a changed email until an admin confirms it', async () => {
    const acme = await owned('jit');
    const { sub } = (await acme.signIn('ada', { email: ADA })).claims;
    expect((await acme.signIn('ada', { email: 'first@acme.test' })).claims.email).toBe(ADA);
    await acme.signIn('ada', { email: 'second@acme.test' });
    expect(await acme.user(sub)).toMatchObject({ email: ADA, pendingEmail: 'second@acme.test' });
    expect(await acme.reviews('resolved')).toMatchObject([
      { email: 'first@acme.test', resolution: 'obsolete' },
    ]);
    expect(await acme.resolve('approve')).toMatchObject({
      type: 'email_change',
      email: 'second@acme.test',
      status: 'resolved',
    });
    expect(await acme.user(sub)).toMatchObject({ email: 'second@acme.test', pendingEmail: null });
  });

  it('names the required fields that are missing', async () => {
    const acme = await owned('jit', { requiredFields: ['email', 'givenName', 'title'] });
    const { code, page } = await acme.signIn('ada', { title: 'Countess' });
    expect(code).toBe('missing_required_fields');
    const { data } = await served.kedge.ok('GET', `${acme.path}/sign-ins`);
    expect(JSON.stringify(data[0])).toContain('email, givenName');
    expect(page.text).toMatch(/email.*givenName/is);
    expect(await acme.users()).toEqual([]);
  });

  it('takes the role away with the last group, from either side', async () => {
    const acme = await owned('jit', { groupRoles: { admins: 'admin' } });
    const { claims } = await acme.signIn(ADA, { groups: ['admins'] });
    expect([claims.role, (await acme.signIn(ADA)).claims.role]).toEqual(['admin', 'member']);

    await acme.setPolicy({ lifecycleOwner: 'scim' });
    const group = await acme.scim.createGroup('Admins', [claims.sub]);
    expect(await acme.user(claims.sub)).toMatchObject({ role: 'admin', unclaimed: true });
    await acme.scim.delete(`/Groups/${group.id}`);
    expect(await acme.user(claims.sub)).toMatchObject({ role: 'member', groups: [] });
    expect((await acme.events('type=user.updated')).at(-1).data.changes.role).toEqual({
      from: 'admin',
      to: 'member',
    });
  });
});
