import type { Application } from '../support/application.js';
import { createCustomer, type Customer } from '../support/customer.js';
import { ENTERPRISE, scimUser } from '../support/scim.js';
import { eventually } from '../support/waiting.js';
import type { Server } from './fixture.js';

const at = (name: string) => `${name}@acme.test`;

/** People in each status, and reviews of four types, on a connection that sign-ins own and both sides pin. */
export async function addPeople(kedge: Server, acme: Pick<Customer, 'signIn' | 'scim' | 'resolve'>) {
  const { scim } = acme;
  const act = (id: string, action: string, body = {}) => kedge.ok('POST', `/users/${id}/${action}`, body);
  const arrive = async (name: string, more = {}) =>
    (await acme.signIn(at(name), { oid: name, ...more })).claims.sub;
  const provision = async (name: string, more = {}) =>
    (await scim.createUser(at(name), { externalId: name, ...more })).id as string;

  const known = await arrive('known', {
    firstName: 'Zoë',
    lastName: '李 "O’Neil" \\',
    desk: '7',
    groups: ['Admins'],
  });
  await provision('known', { title: 'Analyst', [ENTERPRISE]: { department: 'Research' } });
  await kedge.ok('PATCH', `/users/${known}/overrides`, { title: 'Chief', role: 'owner' });
  const staged = await provision('staged');
  await scim.createGroup('Admins', [known, staged], { externalId: 'group-1' });
  await scim.createGroup('Empty');

  await arrive('deactivated');
  await scim.setActive(await provision('deactivated'), false);
  await arrive('deleted');
  await scim.ok('DELETE', `/Users/${await provision('deleted')}`);
  await act(await arrive('suspended'), 'suspend');
  await act(await arrive('erased'), 'erase');
  const merged = await arrive('twin');
  await act(await arrive('survivor'), 'merge', { userId: merged });
  await act(await arrive('renamed'), 'relink', { anchor: at('new-name') });

  // email_change, once resolved and once open.
  await arrive('mover');
  await arrive('mover', { email: at('rejected') });
  await acme.resolve('reject');
  await arrive('mover', { email: at('pending') });
  // link
  await acme.signIn('same-email', { oid: 'same-email', email: at('known') });
  // anchor_reused, with the review hold.
  await arrive('reused');
  await scim.put(`/Users/${await provision('reused')}`, scimUser(at('reused'), { externalId: 'another' }));
  // merge
  await arrive('target');
  await scim.put(`/Users/${await provision('source')}`, scimUser(at('target'), { externalId: 'source' }));

  const person = (name: string) => ({ nameId: at(name), attributes: { oid: name } });
  return {
    merged,
    member: { id: known, ...person('known') },
    keptOut: ['deactivated', 'deleted', 'suspended', 'erased', 'reused'].map(person),
  };
}

/** The other two owners and the timed holds. Each hold is already saved, and no other can fall due. */
export async function addOtherOwners(kedge: Server, app: Application) {
  const manual = await createCustomer(kedge, app, { policy: { lifecycleOwner: 'manual' } });
  await manual.admit('admitted@manual.test', { externalId: '1', role: 'viewer' });
  await kedge.ok('POST', `${manual.path}/imports`, 'email,externalId\nimported@manual.test,2\n', {
    'content-type': 'text/csv',
  });
  await manual.signIn('asking@manual.test');

  kedge.moveClock(-3);
  const quiet = await createCustomer(kedge, app, { policy: { dormantDays: 1 } });
  await quiet.admit('dormant@quiet.test');
  const handedOver = await createCustomer(kedge, app, { preset: 'okta' });
  await handedOver.admit('unclaimed@handed-over.test');
  await handedOver.scim.createUser('claimed@handed-over.test', { externalId: '00u1' });
  const unclaimedDeadline = new Date(Date.now() - 86_400_000).toISOString();
  await handedOver.setPolicy({ lifecycleOwner: 'scim', unclaimedDeadline });
  kedge.moveClock(0);
  for (const customer of [quiet, handedOver])
    await eventually(async () => expect(await customer.events('type=user.suspended')).toHaveLength(1));
}
