import { encryptXml, keysNamed, type Delivery, type TestIdp } from '../../../../test/support/idp.js';
import { minutes, NOW, parties, sp, swap } from '../../test/parties.js';
import { verifyLogout } from './verify-logout.js';

type Parts = Partial<Parameters<TestIdp['logoutRequest']>[0]>;

const verify = ({ url, fields }: Delivery) =>
  verifyLogout({
    message: fields
      ? { binding: 'post', body: String(new URLSearchParams(fields)) }
      : { binding: 'redirect', query: url.split('?')[1]! },
    idp: parties.idp,
    sp,
    now: NOW,
    privateKeys: [parties.spKey.privateKey],
  });

const request = (parts: Parts = {}) =>
  parties.testIdp.logoutRequest({ sloUrl: sp.sloUrl, nameId: 'ada@acme.test', now: NOW, ...parts });

describe.each(['redirect', 'post'] as const)('by %s', (binding) => {
  it('reads a LogoutRequest', () => {
    expect(verify(request({ binding, id: '_1', sessionIndex: 's1', relayState: 'a b&c=é' }))).toMatchObject({
      ok: true,
      message: {
        type: 'request',
        id: '_1',
        nameId: { value: 'ada@acme.test' },
        sessionIndexes: ['s1'],
        relayState: 'a b&c=é',
        expiresAt: minutes(13),
      },
    });
  });

  it.each([
    ['Success', true],
    ['Responder', false],
  ])('reads a LogoutResponse with %s', (status, success) => {
    const delivery = parties.testIdp.logoutResponse({
      binding,
      sloUrl: sp.sloUrl,
      now: NOW,
      inResponseTo: '_1',
      status,
    });
    expect(verify(delivery)).toMatchObject({ message: { type: 'response', inResponseTo: '_1', success } });
  });

  it('decrypts an EncryptedID', async () => {
    const data = await encryptXml('<saml:NameID>hidden</saml:NameID>', {
      certificate: parties.spKey.certificate,
    });
    const edit = swap(/<saml:NameID.*<\/saml:NameID>/, `<saml:EncryptedID>${data}</saml:EncryptedID>`);
    expect(verify(request({ binding, edit }))).toMatchObject({ message: { nameId: { value: 'hidden' } } });
  });

  it.each<[string, Parts]>([
    ['missing_signature', { signed: false }],
    ['sha1_not_allowed', { algorithm: 'sha1' }],
    ['wrong_issuer', { issuer: 'other' }],
    ['wrong_destination', { destination: 'https://other.test/slo' }],
    ['wrong_destination', { destination: null }],
    ['response_expired', { now: minutes(-13) }],
    ['response_expired', { now: minutes(-4), notOnOrAfter: minutes(-3) }],
    ['not_yet_valid', { now: minutes(4) }],
    ['malformed_response', { nameId: '' }],
    ['malformed_response', { edit: swap(/LogoutRequest/g, 'AuthnRequest') }],
    ['malformed_response', { signed: false, edit: (xml) => `<!DOCTYPE x>${xml}` }],
    ['response_too_large', { signed: false, edit: (xml) => xml + ' '.repeat(5_000_000) }],
  ])('refuses as %s: %j', (code, parts) => {
    expect(verify(request({ binding, ...parts }))).toMatchObject({ refusal: { code } });
  });

  it('refuses another key', async () => {
    expect(verify(request({ binding, keys: await keysNamed('other') }))).toMatchObject({
      refusal: { code: 'unknown_certificate' },
    });
  });
});

describe('a signed query', () => {
  const edited = (edit: (url: string) => string) =>
    verify({ url: edit(request({ relayState: 'here' }).url) });

  it('may have its parameters in any order, among others', () => {
    expect(edited((url) => `?lang=en&${url.split('?')[1]!.split('&').reverse().join('&')}`).ok).toBe(true);
  });

  it.each([
    ['invalid_signature', swap('RelayState=here', 'RelayState=there')],
    ['invalid_signature', swap('&RelayState=here', '')],
    ['unsupported_algorithm', swap(/&SigAlg=[^&]*/, '')],
    ['malformed_response', swap(/SAMLRequest=[^&]*/, '$&&$&')],
    ['malformed_response', swap(/SAMLRequest=[^&]*/, 'SAMLRequest=AAAA')],
    ['malformed_response', swap('RelayState=here', 'RelayState=%00')],
    ['malformed_response', () => '?'],
  ])('is refused as %s when changed (%#)', (code, edit) => {
    expect(edited(edit)).toMatchObject({ refusal: { code } });
  });
});
