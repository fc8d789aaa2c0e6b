import { startKedge, type Kedge } from '../support/kedge.js';

let kedge: Kedge;
beforeAll(async () => (kedge = await startKedge()));
afterAll(() => kedge.stop());

it('answers an unknown route with an RFC 9457 problem', async () => {
  const { status, headers, body } = await kedge.api('GET', '/nothing');
  expect(status).toBe(404);
  expect(headers.get('content-type')).toContain('application/problem+json');
  expect(body).toMatchObject({ status: 404, code: 'not_found' });
});
