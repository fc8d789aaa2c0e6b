import type { serveCustomers } from '../support/customers.js';
import { call } from '../support/kedge.js';
import { eventually } from '../support/waiting.js';
import { ENTERPRISE } from '../support/scim.js';
import type { Prediction, World } from './world.js';

export interface Clock {
  now(): Date;
  advance(days: number): void;
}

/** The built server on PostgreSQL, through its public routes. People arrive by IdP-initiated SAML. */
export async function serverWorld(
  { kedge, customer }: ReturnType<typeof serveCustomers>,
  clock: Clock,
  policy: object,
): Promise<World> {
  const acme = await customer({ policy, saml: { allowIdpInitiated: true } });
  const groups = Object.fromEntries(
    await Promise.all(
      ['admins', 'readers'].map(async (name) => [name, (await acme.scim.createGroup(name)).id]),
    ),
  );
  const answered = <Reply extends { status: number; text: string }>(reply: Reply) => {
    if (reply.status >= 500) throw new Error(`${reply.status} ${reply.text}\n${kedge.output().slice(-3000)}`);
    return reply;
  };
  const admin = async (method: string, path: string, body?: object) =>
    void answered(await kedge.api(method, path, body));

  return {
    now: clock.now,
    async records() {
      // By id, since a list by status goes by what has been saved.
      const rows = await kedge.sql(
        'select id from people where connection_id = $1 and merged_into is null order by id',
        [acme.connection.id],
      );
      return Promise.all(
        rows.map(async ({ id }) => {
          const [{ anchor, unclaimed, createdAt, ...account }, why] = await Promise.all([
            acme.user(id),
            kedge.ok('GET', `/users/${id}/explanation`),
          ]);
          return {
            id,
            account,
            anchors: why.anchors
              .filter(({ state, value }) => state === 'current' && value)
              .map(({ value }) => value),
            claimed: why.claimedByScim,
            scimOwned: Object.entries<{ owner: string }>({
              ...why.fields,
              groups: why.groups,
              role: why.groups,
            }).flatMap(([name, { owner }]) => (owner === 'scim' ? [name] : [])),
          };
        }),
      );
    },
    reviews: () => acme.reviews(),
    events: () => acme.events(),
    async signIn({ name, email = name, pin, title, department, groups }) {
      const { spEntityId: audience, acsUrl } = acme.connection.saml;
      const attributes = { email, title, department, groups, oid: pin ?? undefined };
      const SAMLResponse = await acme.idp.response({
        audience,
        acsUrl,
        nameId: name,
        attributes,
        now: clock.now(),
      });
      answered(
        await call('POST', acsUrl, String(new URLSearchParams({ SAMLResponse })), {
          'content-type': 'application/x-www-form-urlencoded',
        }),
      );
      const [attempt] = (await kedge.ok('GET', `${acme.path}/sign-ins?limit=1`)).data;
      if (attempt.outcome === 'accepted') return attempt.userId;
      expect(attempt.code).toMatch(
        /^(invalid_anchor|not_provisioned|account_inactive|anchor_reused|link_review_required)$/,
      );
    },
    async scimWrite({ name, email = name, pin, title, department, active }, id) {
      const user = {
        userName: name,
        externalId: pin,
        emails: [{ value: email }],
        title,
        active,
        [ENTERPRISE]: { department },
      };
      const { status, body } = answered(
        await (id ? acme.scim.put(`/Users/${id}`, user) : acme.scim.post('/Users', user)),
      );
      expect([200, 201, 409]).toContain(status);
      return body.id;
    },
    scimDelete: (id) => acme.scim.ok('DELETE', `/Users/${id}`),
    async setMember(id, group, member) {
      const { status } = await acme.scim.patch(`/Groups/${groups[group]}`, [
        { op: member ? 'add' : 'remove', path: 'members', value: [{ value: id }] },
      ]);
      expect(status).toBe(204);
    },
    admin({ action, name }, id, userId) {
      if (action === 'create')
        return admin('POST', '/users', { connectionId: acme.connection.id, email: name });
      if (action === 'override') return admin('PATCH', `/users/${id}/overrides`, { title: 'Overridden' });
      return admin(
        'POST',
        `/users/${id}/${action}`,
        { relink: { anchor: name }, merge: { userId } }[action as string],
      );
    },
    resolve: async (index, action) =>
      admin('POST', `/reviews/${(await acme.reviews())[index].id}/resolve`, { action }),
    wait: async (days) => clock.advance(days),
    async preview(patch) {
      const preview = await kedge.ok('POST', `${acme.path}/preview`, { policy: patch });
      const keys = ['gainAccess', 'loseAccess', 'roleChanges', 'fieldChanges'];
      return Object.fromEntries(
        keys.map((key) => [key, preview[key].examples.map(({ userId }) => userId)]),
      ) as Prediction;
    },
    setPolicy: (patch) => acme.setPolicy(patch),
    recompute: () =>
      eventually(async () => {
        expect(
          await kedge.sql('select id from people where connection_id = $1 and due_at <= $2', [
            acme.connection.id,
            clock.now(),
          ]),
        ).toEqual([]);
      }),
  };
}
