import { policySchema } from '#libs/arbiter';
import { TRANSIENT_NAME_ID } from '#libs/saml';
import { CLAIMS as C, ENTRA_CLAIMS as M, WINDOWS_CLAIMS as W } from '../presets/attribute-names.js';
import { SUBJECT_ID } from '../presets/catalog.js';
import { anchorOf } from '../presets/defaults.js';
import { readSignIn } from './read-sign-in.js';

function read(sent, { preset = 'generic', oidc = null, anchor = {}, ...settings } = {}, identity = {}) {
  const policy = policySchema.parse({ anchor: anchorOf(preset, oidc ? 'oidc' : 'saml', anchor) });
  const attributes = Object.fromEntries(Object.entries(sent).map(([name, value]) => [name, [value].flat()]));
  const { statement, trace } = readSignIn(
    { preset, oidc, policy, attributes: {}, groupSeparator: null, ...settings },
    { nameId: 'ann', nameIdFormat: null, attributes, ...identity },
  );
  return { ...statement, step: (field) => trace.find((step) => step.field === field) };
}

const OKTA = ['email', 'firstName', 'lastName', 'groups'];
const CLAIMED = [`${C}emailaddress`, `${C}givenname`, `${C}surname`];
const OIDS = ['urn:oid:0.9.2342.19200300.100.1.3', 'urn:oid:2.5.4.42', 'urn:oid:2.5.4.4'];

it.each(
  Object.entries({
    okta: OKTA,
    google: OKTA,
    entra: [...CLAIMED, `${W}groups`],
    onelogin: ['User.email', 'User.FirstName', 'User.LastName', 'memberOf'],
    jumpcloud: ['email', 'firstname', 'lastname', 'memberOf'],
    adfs: [...CLAIMED, 'http://schemas.xmlsoap.org/claims/Group'],
    ping: ['email', 'firstname', 'lastname', 'group'],
    keycloak: ['urn:oid:1.2.840.113549.1.9.1', ...OIDS.slice(1), 'member'],
    auth0: [...CLAIMED, 'groups'],
    shibboleth: [...OIDS, 'urn:oid:1.3.6.1.4.1.5923.1.5.1.1'],
    authentik: [...CLAIMED, 'http://schemas.xmlsoap.org/claims/Group'],
  }),
)("reads %s's names under its own preset and the generic one", (own, [email, given, family, groups]) => {
  for (const preset of [own, 'generic']) {
    const result = read(
      { [email]: 'ann@example.com', [given]: 'Ann', [family]: 'Lee', [groups]: ['a', 'b'] },
      { preset },
    );
    expect(result.fields).toEqual({ email: 'ann@example.com', givenName: 'Ann', familyName: 'Lee' });
    expect(result.groups).toEqual(['a', 'b']);
    expect(result.step('givenName').attribute).toBe(given);
  }
});

it.each(['', C])('reads the address, phone, title and company claims under "%s"', (prefix) => {
  const names = {
    postalCode: 'PostalCode',
    homePhone: 'homephone',
    mobilePhone: 'mobilephone',
    streetAddress: 'streetaddress',
    streetAddress2: 'StreetAddress2',
    city: 'locality',
    state: 'StateOrProvince',
    title: 'Title',
    company: 'Company',
  };
  expect(read(Object.fromEntries(Object.values(names).map((name) => [prefix + name, name]))).fields).toEqual(
    names,
  );
});

it('reads only the mapped attribute for a field, and custom fields', () => {
  const attributes = { title: 'Rank', givenName: 'absent', 'custom.costCenter': 'CC', role: 'level' };
  const result = read(
    { rank: 'Major', title: 'Dr', firstName: 'Ann', cc: ' 42 ', level: 'L1' },
    { attributes },
  );
  expect(result.fields).toEqual({ title: 'Major', 'custom.costCenter': '42' });
  expect(result.roleClaims).toEqual(['L1']);
});

it('finds an attribute by its FriendlyName, after those with that Name', () => {
  const friendlyNames = { title: 'urn:x:1', company: 'urn:x:2' };
  const { fields } = read({ 'urn:x:1': 'Dr', 'urn:x:2': 'Other', company: 'Acme' }, {}, { friendlyNames });
  expect(fields).toEqual({ title: 'Dr', company: 'Acme' });
});

it('merges names that differ in case, and splits groups only when asked', () => {
  const sent = { groups: 'CN=a,DC=x', Groups: ['b; c', 'CN=a,DC=x'] };
  expect(read(sent).groups).toEqual(['CN=a,DC=x', 'b; c']);
  expect(read(sent, { groupSeparator: ';' }).groups).toEqual(['CN=a,DC=x', 'b', 'c']);
});

it('takes an attribute without values as absent', () => {
  expect(read({ title: [], company: ' ', groups: [] })).toEqual(
    expect.objectContaining({ fields: {}, groups: null, roleClaims: null }),
  );
});

it("reads Entra's overage marker as unknown groups, unless they come from another attribute", () => {
  const sent = { 'http://schemas.microsoft.com/claims/groups.link': 'https://graph.example/x', teams: 'a' };
  expect(read(sent, { preset: 'entra' }).groups).toBe('unknown');
  expect(read({}, { oidc: {} }, { groupsOverage: true }).groups).toBe('unknown');
  expect(read(sent, { preset: 'entra', attributes: { groups: 'teams' } }).groups).toEqual(['a']);
});

it("never takes an Entra guest's name as the email", () => {
  const nameId = 'ann_example.com#EXT#@tenant.example';
  const bare = read({ [`${M}objectidentifier`]: 'o-1' }, { preset: 'entra' }, { nameId });
  expect([bare.anchor, bare.pin, bare.fields]).toEqual([nameId, 'o-1', {}]);
  expect(bare.step('email').note).toMatch(/guest/);
  expect(
    read({ [`${C}emailaddress`]: 'ann@example.com' }, { preset: 'entra' }, { nameId }).fields.email,
  ).toBe('ann@example.com');
});

it('takes a plain NameID as the email only when no email attribute arrives', () => {
  const nameId = 'ann@example.com';
  expect(read({ email: [] }, {}, { nameId })).toMatchObject({
    fields: { email: nameId },
    emailFromNameId: true,
  });
  expect(read({ email: nameId }, {}, { nameId }).emailFromNameId).toBeUndefined();
  expect(read({ email: 'lee@example.com' }, {}, { nameId }).fields.email).toBe('lee@example.com');
  expect(read({ email: 'none' }, {}, { nameId }).fields).toEqual({});
  expect(read({}, {}, { nameId, nameIdFormat: TRANSIENT_NAME_ID }).fields).toEqual({});
});

it('has no anchor when it is transient, missing, too long or has several values', () => {
  const transient = read({}, {}, { nameIdFormat: TRANSIENT_NAME_ID });
  expect([transient.anchor, transient.identifiers]).toEqual([null, {}]);
  expect(transient.step('anchor').note).toMatch(/transient/);
  for (const uid of [[], ['a', 'b'], 'x'.repeat(513), 'a\0'])
    expect(read({ uid }, { anchor: { signIn: 'uid' } }).anchor).toBeNull();
  expect(read({ uid: 'a', UID: 'b' }, { anchor: { signIn: 'uid' } }).anchor).toBeNull();
});

it('lets no attribute pose as the subject', () => {
  expect(read({ NameID: 'boss' }).anchor).toBe('ann');
  expect(
    read({ nameId: 'boss', x: 'boss' }, {}, { nameId: null, friendlyNames: { nameId: 'x' } }).anchor,
  ).toBeNull();
  expect(read({ SUB: 'boss' }, { oidc: {} }).anchor).toBe('ann');
});

it('anchors Shibboleth on subject-id, or on what came before it, never on its transient NameID', () => {
  const anchor = (sent, nameIdFormat = TRANSIENT_NAME_ID) =>
    read(sent, { preset: 'shibboleth' }, { nameIdFormat }).anchor;
  const targeted = { 'urn:oid:1.3.6.1.4.1.5923.1.1.1.10': 't-1' };
  expect(anchor({ ...targeted, [SUBJECT_ID]: 's@example.edu' })).toBe('s@example.edu');
  expect(anchor(targeted)).toBe('t-1');
  expect(anchor({})).toBeNull();
  expect(anchor({}, 'urn:oasis:names:tc:SAML:2.0:nameid-format:persistent')).toBe('ann');
});

it("reads an ID token's claims, and anchors Entra on oid", () => {
  const claims = { oid: 'o-1', name: 'Ann Lee', given_name: 'Ann', 'address.locality': 'Oslo', roles: ['r'] };
  expect(read(claims, { oidc: {} })).toMatchObject({
    anchor: 'ann',
    fields: { displayName: 'Ann Lee', givenName: 'Ann', city: 'Oslo' },
    roleClaims: ['r'],
  });
  expect(read(claims, { oidc: {}, preset: 'entra' }).anchor).toBe('o-1');
});

it('leaves out what is too long or cannot be stored, and says so', () => {
  const many = Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`a${index}`, 'x']));
  const result = read({
    title: 'x'.repeat(1025),
    company: '\uD800',
    groups: ['a', 'b\0'],
    ['__proto__']: 'x',
    ...many,
  });
  expect([result.fields, result.groups]).toEqual([{}, ['a']]);
  for (const field of ['title', 'company', 'groups']) expect(result.step(field).note).toMatch(/Left out/);
  expect(Object.keys(result.identifiers)).toEqual(['nameId', ...Object.keys(many).slice(0, 39)]);
});
