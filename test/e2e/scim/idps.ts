import { ENTERPRISE, GROUP, patchOp, USER, type ScimClient } from '../../support/scim.js';

// Simulations: the requests that each IdP is documented or reported to send, not recordings of the IdP.

export const PERSON = { userName: 'ada@acme.test', externalId: 'idp-user-1' };
const name = { givenName: 'Ada', familyName: 'Byron' };
const emails = [{ value: PERSON.userName, type: 'work', primary: true }];

type Step = (scim: ScimClient, id: string) => Promise<unknown>;
type MemberStep = (scim: ScimClient, groupId: string, userId: string) => Promise<unknown>;

export interface SimulatedIdp {
  name: string;
  preset: string;
  testConnection(scim: ScimClient): Promise<void>;
  /** Looks the person up as the IdP does, adopts or creates them, and returns their id. */
  provision(scim: ScimClient): Promise<string>;
  changeFamilyName: Step;
  createGroup(scim: ScimClient): Promise<{ id: string }>;
  addMember: MemberStep;
  renameGroup: MemberStep;
  removeMember: MemberStep;
  deactivate: Step;
  restore: Step;
  deletesUsers: boolean;
}

const patch = (scim: ScimClient, path: string, ...operations: object[]) =>
  scim.ok('PATCH', path, patchOp(...operations));
const putBack =
  (change: object): Step =>
  async (scim, id) =>
    scim.ok('PUT', `/Users/${id}`, { ...(await scim.ok('GET', `/Users/${id}`)), ...change });
const putGroup = (scim: ScimClient, id: string, displayName: string, members: string[]) =>
  scim.ok('PUT', `/Groups/${id}`, {
    schemas: [GROUP],
    id,
    displayName,
    members: members.map((value) => ({ value, display: PERSON.userName })),
  });

async function expectNone(scim: ScimClient, path: string) {
  expect(await scim.ok('GET', path)).toMatchObject({ totalResults: 0, Resources: [] });
}

async function adoptOrCreate(scim: ScimClient, user: object, adopt: Step, query = '') {
  const [found] = (await scim.ok('GET', `/Users?filter=userName eq "${PERSON.userName}"${query}`)).Resources;
  if (!found) return (await scim.ok('POST', '/Users', user)).id;
  await adopt(scim, found.id);
  return found.id;
}

const oktaUser = {
  schemas: [USER],
  ...PERSON,
  name,
  emails,
  displayName: 'Ada Byron',
  locale: 'en-US',
  groups: [],
  password: 'generated',
  active: true,
};
const oktaActive =
  (active: boolean): Step =>
  (scim, id) =>
    patch(scim, `/Users/${id}`, { op: 'replace', value: { active } });

const oktaCatalogue: SimulatedIdp = {
  name: 'Okta, catalogue app',
  preset: 'okta',
  async testConnection(scim) {
    for (const path of ['/Users?startIndex=1&count=2', '/Groups?startIndex=1&count=100'])
      expect(await scim.ok('GET', path)).toMatchObject({ startIndex: 1, Resources: expect.any(Array) });
  },
  provision: (scim) => adoptOrCreate(scim, oktaUser, putBack(oktaUser), '&startIndex=1&count=100'),
  changeFamilyName: putBack({ name: { ...name, familyName: 'Lovelace' }, groups: [] }),
  createGroup: (scim) =>
    scim.ok('POST', '/Groups', { schemas: [GROUP], displayName: 'Engineers', members: [] }),
  addMember: (scim, id, value) =>
    patch(scim, `/Groups/${id}`, {
      op: 'add',
      path: 'members',
      value: [{ value, display: PERSON.userName }],
    }),
  renameGroup: (scim, id) =>
    patch(scim, `/Groups/${id}`, { op: 'replace', value: { id, displayName: 'Admins' } }),
  removeMember: (scim, id, value) =>
    patch(scim, `/Groups/${id}`, { op: 'remove', path: `members[value eq "${value}"]` }),
  deactivate: oktaActive(false),
  restore: oktaActive(true),
  deletesUsers: false,
};

const oktaWizard: SimulatedIdp = {
  ...oktaCatalogue,
  name: 'Okta, custom app',
  addMember: (scim, id, userId) => putGroup(scim, id, 'Engineers', [userId]),
  renameGroup: (scim, id, userId) => putGroup(scim, id, 'Admins', [userId]),
  removeMember: (scim, id) => putGroup(scim, id, 'Admins', []),
  deactivate: putBack({ active: false }),
  restore: putBack({ active: true }),
};

function entra(compliant: boolean): SimulatedIdp {
  const flag = compliant ? '&aadOptscim062020' : '';
  const replace = (scim: ScimClient, path: string, value: object) =>
    compliant
      ? patch(scim, `${path}?aadOptscim062020`, { op: 'replace', value })
      : patch(
          scim,
          path,
          ...Object.entries(value).map(([path, item]) => ({
            op: 'Replace',
            path,
            value: { true: 'True', false: 'False' }[item] ?? item,
          })),
        );
  const user = {
    schemas: [USER, ENTERPRISE],
    ...PERSON,
    active: true,
    name,
    emails,
    roles: [],
    meta: { resourceType: 'User' },
    [ENTERPRISE]: { department: 'Engines' },
  };
  const differences = { externalId: PERSON.externalId, 'name.givenName': 'Ada', 'name.familyName': 'Byron' };
  return {
    name: `Entra, ${compliant ? 'compliant' : 'default'} dialect`,
    preset: 'entra',
    async testConnection(scim) {
      await expectNone(scim, `/Users?filter=userName+eq+%226f1c2a0e-1b7d-4c55-9a43-0d5f0c1e7b22%22${flag}`);
      await expectNone(
        scim,
        `/Groups?excludedAttributes=members&filter=displayName+eq+%226f1c2a0e%22${flag}`,
      );
    },
    provision: (scim) =>
      adoptOrCreate(scim, user, (_, id) => replace(scim, `/Users/${id}`, differences), flag),
    changeFamilyName: (scim, id) =>
      replace(scim, `/Users/${id}`, { 'name.familyName': 'Lovelace', [`${ENTERPRISE}:division`]: 'North' }),
    createGroup: (scim) =>
      scim.ok('POST', '/Groups', {
        schemas: [GROUP, 'http://schemas.microsoft.com/2006/11/ResourceManagement/ADSCIM/2.0/Group'],
        externalId: 'idp-group-1',
        displayName: 'Engineers',
        meta: { resourceType: 'Group' },
      }),
    async addMember(scim, id, value) {
      await expectNone(scim, `/Groups?filter=id eq "${id}" and members eq "${value}"&attributes=id${flag}`);
      await patch(scim, `/Groups/${id}`, {
        op: compliant ? 'add' : 'Add',
        path: 'members',
        value: [{ $ref: null, value }],
      });
    },
    renameGroup: (scim, id) => replace(scim, `/Groups/${id}`, { displayName: 'Admins' }),
    removeMember: (scim, id, value) =>
      patch(
        scim,
        `/Groups/${id}`,
        compliant
          ? { op: 'remove', path: `members[value eq "${value}"]` }
          : { op: 'Remove', path: 'members', value: [{ $ref: null, value }] },
      ),
    // A soft delete renames as it deactivates.
    deactivate: (scim, id) =>
      replace(scim, `/Users/${id}`, { active: false, userName: 'ab12'.repeat(8) + PERSON.userName }),
    restore: (scim, id) => replace(scim, `/Users/${id}`, { active: true, userName: PERSON.userName }),
    deletesUsers: true,
  };
}

const oneLoginUser = {
  schemas: ['urn:scim:schemas:core:1.0'],
  userName: PERSON.userName,
  name,
  emails: { value: PERSON.userName, primary: true },
  'urn:scim:schemas:extension:enterprise:1.0': { manager: { managerId: '' } },
};

const oneLogin: SimulatedIdp = {
  ...oktaCatalogue,
  name: 'OneLogin',
  preset: 'onelogin',
  testConnection: (scim) => expectNone(scim, '/Users?filter=userName eq nobody'),
  provision: (scim) =>
    adoptOrCreate(scim, oneLoginUser, (_, id) => scim.ok('PUT', `/Users/${id}`, oneLoginUser)),
  changeFamilyName: (scim, id) =>
    scim.ok('PUT', `/Users/${id}`, { ...oneLoginUser, id, name: { ...name, familyName: 'Lovelace' } }),
  addMember: (scim, id, value) =>
    patch(scim, `/Groups/${id}`, { op: 'add', path: `members[value eq "${value}"]` }),
  deactivate: (scim, id) => scim.ok('PUT', `/Users/${id}`, { ...oneLoginUser, active: false }),
  restore: putBack({ active: true }),
  deletesUsers: true,
};

const jumpCloud: SimulatedIdp = {
  ...oktaWizard,
  name: 'JumpCloud',
  preset: 'jumpcloud',
  async testConnection(scim) {
    await expectNone(scim, '/Users?filter=userName eq "test@acme.test"');
    const user = await scim.createUser('test@acme.test');
    const group = await scim.createGroup('Test', [user.id]);
    await scim.ok('DELETE', `/Groups/${group.id}`);
    await scim.ok('DELETE', `/Users/${user.id}`);
  },
  addMember: (scim, id, value) =>
    patch(scim, `/Groups/${id}`, { op: 'add', path: 'members', value: [{ value }] }),
  removeMember: (scim, id, value) =>
    patch(scim, `/Groups/${id}`, { op: 'remove', path: 'members', value: [{ value }] }),
  deletesUsers: true,
};

const authentikUser = {
  schemas: [USER],
  ...PERSON,
  name: { ...name, formatted: 'Ada Byron' },
  emails: [{ ...emails[0], type: 'other' }],
  active: true,
};
const authentikPut =
  (change: object): Step =>
  (scim, id) =>
    scim.ok('PUT', `/Users/${id}`, { ...authentikUser, id, ...change });

const authentik: SimulatedIdp = {
  ...jumpCloud,
  name: 'authentik',
  preset: 'authentik',
  async testConnection(scim) {
    expect(await scim.ok('GET', '/ServiceProviderConfig')).toMatchObject({
      patch: { supported: true },
      bulk: { maxOperations: expect.any(Number) },
    });
  },
  // It creates without looking first.
  provision: async (scim) => (await scim.ok('POST', '/Users', authentikUser)).id,
  changeFamilyName: authentikPut({ name: { ...name, familyName: 'Lovelace' } }),
  renameGroup: (scim, id) =>
    patch(scim, `/Groups/${id}`, {
      op: 'replace',
      path: null,
      value: { schemas: [GROUP], id, displayName: 'Admins', externalId: 'idp-group-1' },
    }),
  deactivate: authentikPut({ active: false }),
  restore: authentikPut({ active: true }),
};

export const IDPS = [oktaCatalogue, oktaWizard, entra(false), entra(true), oneLogin, jumpCloud, authentik];
