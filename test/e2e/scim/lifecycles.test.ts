import { createApplication, type Application } from '../../support/application.js';
import { createIdp } from '../../support/idp.js';
import { USER } from '../../support/scim.js';
import { IDPS, PERSON } from './idps.js';
import { expectError, ids, useServer } from './server.js';

const server = useServer();
let app: Application;
beforeAll(async () => (app = await createApplication(server.kedge)));

async function setUp(preset: string, policy: object, nameId = PERSON.userName) {
  const idp = await createIdp();
  const tenant = await server.tenant({
    preset,
    policy,
    saml: { metadataXml: idp.metadata() },
    attributes: { email: 'mail' },
  });
  const attributes = {
    mail: PERSON.userName,
    'http://schemas.microsoft.com/identity/claims/objectidentifier': 'object-1',
  };
  return { ...tenant, signIn: () => app.signIn(tenant.connection, idp, { nameId, attributes }) };
}

describe.each(IDPS)('in the manner of $name', (idp) => {
  // Under jit the person may also have signed in before the first push.
  it.each([
    ['scim', 'SCIM'],
    ['jit', 'SCIM'],
    ['jit', 'sign-in'],
    ['manual', 'SCIM'],
  ])('runs a whole lifecycle that %s owns, with %s first', async (lifecycleOwner, first) => {
    const { scim, account, signIn, connection, log } = await setUp(idp.preset, {
      lifecycleOwner,
      anchor: { signIn: 'nameId', scim: 'userName', kind: 'name' },
      fields: { groups: 'scim', familyName: 'scim' },
      groupRoles: { engineers: 'developer', admins: 'admin' },
    });
    const earlier = first === 'sign-in' ? (await signIn()).claims.sub : undefined;
    await idp.testConnection(scim);
    const id = await idp.provision(scim);
    expect(id).toBe(earlier ?? id);
    expect((await account(id)).status).toBe(lifecycleOwner === 'scim' || earlier ? 'active' : 'staged');

    if (lifecycleOwner === 'manual') {
      expect((await signIn()).code).toBe('not_provisioned');
      const [review] = (await server.kedge.ok('GET', `/reviews?connectionId=${connection.id}`)).data;
      await server.kedge.ok('POST', `/reviews/${review.id}/resolve`, { action: 'approve' });
    }
    const session = await signIn();
    expect(session.claims).toMatchObject({ sub: id, email: PERSON.userName });

    await idp.changeFamilyName(scim, id);
    expect(await account(id)).toMatchObject({ familyName: 'Lovelace', role: 'member' });
    const group = await idp.createGroup(scim);
    await idp.addMember(scim, group.id, id);
    expect(await account(id)).toMatchObject({ groups: ['Engineers'], role: 'developer' });
    await idp.renameGroup(scim, group.id, id);
    expect(await account(id)).toMatchObject({ groups: ['Admins'], role: 'admin' });
    await idp.removeMember(scim, group.id, id);
    expect(await account(id)).toMatchObject({ groups: [], role: 'member' });
    await scim.ok('DELETE', `/Groups/${group.id}`);

    await idp.deactivate(scim, id);
    expect((await scim.ok('GET', '/Users')).Resources).toMatchObject([{ id, active: false }]);
    expect([(await app.userinfo(session.tokens)).status, (await signIn()).code]).toEqual([
      401,
      'account_inactive',
    ]);
    await idp.restore(scim, id);
    expect((await signIn()).claims.sub).toBe(id);
    expect(await log('?outcome=refused')).toEqual([]);

    if (!idp.deletesUsers) return;
    await idp.deactivate(scim, id);
    await scim.ok('DELETE', `/Users/${id}`);
    expectError(await scim.get(`/Users/${id}`), 404);
    expect([(await account(id)).status, (await signIn()).code]).toEqual(['deleted', 'account_inactive']);
  });
});

describe('an account that SCIM has not claimed', () => {
  it('is found by its anchor and never by its email, until a write claims it', async () => {
    const { scim, signIn } = await setUp(
      'generic',
      { lifecycleOwner: 'jit', anchor: { scim: 'externalId', kind: 'opaque' } },
      'Oid-1',
    );
    const id = (await signIn()).claims.sub;
    expect(await scim.find('/Users', 'externalId eq "Oid-1"')).toMatchObject([
      { schemas: [USER], id, userName: 'Oid-1', emails: [{ value: PERSON.userName }] },
    ]);
    const byEmail = [
      `emails eq "${PERSON.userName}"`,
      `emails[type eq "work"].value eq "${PERSON.userName}"`,
      'emails co "@"',
      `not (not (emails.value sw "ada"))`,
    ];
    for (const filter of byEmail) expect(await scim.find('/Users', filter)).toEqual([]);
    await scim.patch(`/Users/${id}`, [{ op: 'replace', path: 'userName', value: 'ada' }]);
    for (const filter of byEmail) expect(ids(await scim.find('/Users', filter))).toEqual([id]);
  });

  it('is found by email where that is the anchor', async () => {
    const path = 'emails[type eq "work"].value';
    const { scim, signIn } = await setUp(
      'generic',
      { lifecycleOwner: 'jit', anchor: { scim: path } },
      'anchor@acme.test',
    );
    const id = (await signIn()).claims.sub;
    expect(ids(await scim.find('/Users', `${path} eq "Anchor@acme.test"`))).toEqual([id]);
    expect(await scim.find('/Users', `emails eq "${PERSON.userName}"`)).toEqual([]);
  });
});

it('deactivates even when it refuses the rest of the write', async () => {
  const { scim, account } = await server.tenant();
  const [{ id }] = [await scim.createUser('a@x.test'), await scim.createUser('b@x.test')];
  expectError(
    await scim.patch(`/Users/${id}`, [{ op: 'replace', value: { userName: 'b@x.test', active: false } }]),
    409,
    'uniqueness',
  );
  expect(await scim.ok('GET', `/Users/${id}`)).toMatchObject({ userName: 'a@x.test', active: false });
  expect((await account(id)).status).toBe('suspended');
});
