import * as arbiter from '#libs/arbiter';
import { accountOf, type AdminAction, type Command, type Outcome } from '#libs/directory';
import { Failure } from '#libs/failures';
import { SHORT_COMMANDS } from '../../libs/directory/src/command-list.js';
import type { Batch } from '../../libs/directory/src/door/batch.js';
import { toReview } from '../../libs/directory/src/reads/review-schemas.js';
import { actor, erase, migrate, removeConnection, resolveEpisode } from './memory-long-commands.js';
import { MemoryStore } from './memory-store.js';
import {
  differences,
  GROUPS,
  OPAQUE_ANCHOR,
  scimDocumentOf,
  scimOwnedIn,
  type Reply,
  type Seen,
  type World,
} from './world.js';

/**
 * The directory's own commands and the arbiter, without a database. A change of a connection saves no record until a
 * `recompute`, like a long one in the server.
 */
export function memoryWorld(policies: object[]): World {
  const store = new MemoryStore();
  const connectionIds = policies.map((policy) => store.addConnection({ policy }));
  const at = (number: number) => store.connection(connectionIds[number]!);
  const { now: createdAt } = store;
  for (const connectionId of connectionIds) {
    for (const displayName of GROUPS) {
      const group = { id: connectionId + displayName, displayName, externalId: null, version: 1 };
      store.groups.push({ ...group, connectionId, createdAt, updatedAt: createdAt });
    }
  }

  async function apply<Given extends Command<keyof typeof SHORT_COMMANDS>>(
    command: Given,
    reply: (outcome: Outcome<Given>) => Reply = () => ({ ok: true }),
  ): Promise<Reply> {
    const outcome = store.run((batch) => SHORT_COMMANDS[command.type](command as never, batch));
    return outcome instanceof Failure ? { ok: false, detail: outcome.message } : reply(outcome as never);
  }

  const seenIn = ({ people, connectionOf }: Batch): Seen[] =>
    people
      .filter(({ mergedInto }) => !mergedInto)
      .map((person) => ({
        id: person.id,
        account: { ...accountOf(person, connectionOf) },
        links: person.links.map(({ id, connectionId, scimId, anchors, deletedAt, moved }) => ({
          id,
          at: connectionIds.indexOf(connectionId),
          scimId,
          home: id === person.homeLinkId,
          open: !deletedAt && !moved,
          anchors: anchors.filter(({ state, value }) => state === 'current' && value).map(({ key }) => key),
        })),
        claimed: arbiter.isClaimed(arbiter.homeOf(person)),
        scimOwned: scimOwnedIn(arbiter.explain(person, connectionOf)),
      }));
  const done = (_result?: unknown): Reply => ({ ok: true });

  return {
    now: () => store.now,
    connectionIds,
    records: async () => seenIn(store.load()),
    reviews: async () =>
      [...store.reviews.values()]
        .filter(({ resolution }) => !resolution)
        .map((review) => ({ ...toReview(review), at: connectionIds.indexOf(review.connectionId) })),
    events: async () => store.events as never,
    /** Predicts from records that are all up to date, so it also shows that settling late gives the same result. */
    async preview(number, patch) {
      const present = store.load();
      const drafts = store.drafted(at(number).id, patch).map((draft) => ({ ...draft, pastPolicies: [] }));
      const rulesOf = (id: string) => drafts.find((draft) => draft.id === id)!;
      const people = present.people.map((person) => arbiter.settle(person, rulesOf, store.now));
      return differences(seenIn(present), seenIn({ people, connectionOf: rulesOf } as never));
    },
    act: {
      signIn({ name, email = name, pin, title, department, groups, ...action }) {
        const connection = at(action.at);
        const statement = {
          anchor: connection.policy.anchor.signIn === 'oid' ? pin : name,
          pin,
          fields: JSON.parse(JSON.stringify({ email, title, department })),
          groups,
          roleClaims: null,
          identifiers: { nameId: name, ...(pin && { oid: pin }) },
        };
        return apply({ type: 'signIn', connection, statement }, (outcome) =>
          outcome.refusal
            ? { ok: false, detail: outcome.refusal.detail }
            : { ok: true, userId: outcome.account.id },
        );
      },
      scimWrite({ scimId, active, ...said }) {
        const [from, write] = [
          { connection: at(said.at), actor },
          { document: scimDocumentOf(said), active },
        ];
        return apply(
          scimId
            ? { type: 'updateUser', ...from, scimId, edit: () => write }
            : { type: 'createUser', ...from, ...write },
          (outcome) =>
            'refusal' in outcome
              ? { ok: false, detail: outcome.refusal.detail }
              : { ok: true, userId: outcome.user.userId, scimId: outcome.user.id },
        );
      },
      scimDelete: (action) =>
        apply({ type: 'deleteUser', connection: at(action.at), actor, scimId: action.scimId }),
      member({ scimId, group, member, ...action }) {
        const [connection, members] = [
          at(action.at),
          [{ op: member ? 'add' : 'remove', ids: [scimId] } as never],
        ];
        return apply({ type: 'changeMembers', connection, actor, groupId: connection.id + group, members });
      },
      create({ name, ...action }) {
        const account = { fields: { email: name } };
        return apply({ type: 'createAccount', connection: at(action.at), actor, via: 'admin', account });
      },
      async admin({ verb, id, other }) {
        if (verb === 'erase') return done(erase(store, id));
        const input = {
          patch: { fields: { title: 'Overridden' } },
          anchor: other,
          userId: other,
          linkId: other,
        };
        const action = { name: verb, resetPins: false, ...input } as AdminAction;
        return apply({ type: 'actOnAccount', userId: id, action, actor });
      },
      async resolve({ review, action }) {
        if (action === 'undo' || action === 'confirm') return done(resolveEpisode(store, review.id, action));
        return apply(
          { type: 'resolveReview', reviewId: review.id, action: action as never, actor },
          ({ resolution }) => ({
            ok: resolution === action,
          }),
        );
      },
      async configure({ patch, ...action }) {
        store.connections = store.drafted(at(action.at).id, patch);
        // Of two primaries the later wins, so no two changes fall in one instant.
        return done((store.now = new Date(store.now.getTime() + 1)));
      },
      async migrate({ mapping, ...action }) {
        const [from, toId] = [at(action.at), at(action.to ?? action.at).id];
        const next = store.drafted(from.id, toId === from.id ? { policy: { anchor: OPAQUE_ANCHOR } } : {});
        return {
          ok: migrate(
            store,
            from,
            next.find(({ id }) => id === toId)!,
            next,
            mapping,
          ),
        };
      },
      removeConnection: async (action) => done(removeConnection(store, at(action.at))),
      wait: async ({ days }) => done((store.now = new Date(store.now.getTime() + days * 86_400_000))),
      async recompute() {
        await apply({ type: 'recompute', userIds: [...store.records.keys()], actor });
        return done((store.connections = store.connections.map((each) => ({ ...each, pastPolicies: [] }))));
      },
    },
  };
}
