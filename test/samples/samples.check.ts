import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startKedge, type Kedge } from '../support/kedge.js';
import { createTenant } from '../support/tenant.js';

interface MetadataSample {
  file: string;
  expected: {
    entityId: string;
    ssoRedirectUrl: string | null;
    ssoPostUrl: string | null;
    signingCertCount: number;
  };
}

interface ResponseSample {
  file: string;
  certificate: string;
  sha1: boolean;
  expected: {
    issuer: string;
    audience: string;
    acsUrl: string;
    now: string;
    nameId: string;
    attributes: object;
  };
}

const read = (file: string) => readFileSync(join(process.env.IDP_SAMPLES!, file));
const index: { metadata: MetadataSample[]; responses: ResponseSample[] } = JSON.parse(
  String(read('index.json')),
);

let kedge: Kedge;
beforeAll(async () => (kedge = await startKedge()));
afterAll(() => kedge.stop());

it.each(index.metadata)('imports $file', async ({ file, expected }) => {
  const { connection } = await createTenant(kedge, { saml: { metadataXml: String(read(file)) } });
  const { idpEntityId: entityId, ssoRedirectUrl, ssoPostUrl, certificates } = connection.saml;
  expect({ entityId, ssoRedirectUrl, ssoPostUrl, signingCertCount: certificates.length }).toEqual(expected);
});

it.each(index.responses)('verifies $file', async ({ file, certificate, sha1, expected }) => {
  const { issuer: idpEntityId, audience: spEntityId, acsUrl, now, nameId, attributes } = expected;
  const certificates = [String(read(certificate))];
  const { connection } = await createTenant(kedge, {
    saml: { idpEntityId, ssoUrl: 'https://idp.test/sso', certificates, spEntityId, acsUrl },
  });
  const path = `/connections/${connection.id}`;
  const inspect = (xml: Buffer, at?: string) =>
    kedge.ok('POST', `${path}/saml/inspect`, { samlResponse: xml.toString('base64'), at });

  if (sha1) {
    expect((await inspect(read(file), now)).valid).toBe(false);
    await kedge.ok('PATCH', path, { saml: { allowSha1: true } });
  }
  const report = await inspect(read(file), now);
  expect(report.checks.filter(({ ok }: { ok: boolean }) => !ok)).toEqual([]);
  expect([report.valid, report.nameId, report.attributes]).toEqual([true, nameId, attributes]);

  // It is valid for its time and its content, not because anything would be.
  expect((await inspect(read(file))).valid).toBe(false);
  expect((await inspect(Buffer.from(String(read(file)).replace(nameId, 'someone-else')), now)).valid).toBe(
    false,
  );
});
