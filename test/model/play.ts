import { policyOf, type Step, type StepOf } from './steps.js';
import { differences, type OpenReview, type Seen, type World } from './world.js';

interface Turn {
  step: Step;
  before: Seen[];
  after: Seen[];
  /** The record that the step was aimed at, or that took it. */
  id?: string;
  review?: OpenReview;
  owner: string;
}

const fold = (name: string) => name.toLowerCase();
const live = (records: Seen[]) => records.filter(({ account }) => account.status !== 'deleted');
const scimOwnedValues = (record: Seen) =>
  record.scimOwned.map((field) => [field, fold(String(record.account[field]))]);

function oneAnchorHasAtMostOneLiveAccount({ after }: Turn) {
  const anchors = live(after).flatMap((record) => record.anchors.map(fold));
  expect(anchors).toEqual([...new Set(anchors)]);
}

function nobodyWithAHoldSignsIn({ step, before, after, id, owner }: Turn) {
  if (step.type !== 'signIn' || !id) return;
  const named = before.filter(
    (record) => record.id === id || record.anchors.map(fold).includes(fold(step.name)),
  );
  for (const { account } of named) {
    expect(account.status).not.toBe('deleted');
    expect(account.holds.filter((hold) => hold !== 'dormant' || owner !== 'jit')).toEqual([]);
  }
  expect(after.find((record) => record.id === id)?.account).toMatchObject({ status: 'active', holds: [] });
}

function liftable({ step, id, review }: Turn, record: Seen): string[] {
  // Deletion closes the record's reviews.
  const byDeletion = record.account.status === 'deleted' ? ['review'] : [];
  if (record.id !== id) return byDeletion;
  if (step.type === 'signIn') return ['dormant'];
  if (step.type === 'scimCreate' || step.type === 'scimUpdate')
    return step.active ? ['unclaimed', 'scim'] : ['unclaimed'];
  if (step.type === 'review' && review?.type === 'anchor_reused') return ['review'];
  if (step.type === 'admin' && step.action === 'resume') return ['admin', 'unclaimed', 'dormant'];
  return step.type === 'admin' && step.action === 'release' ? ['scim', ...byDeletion] : byDeletion;
}

function noWriterLiftsAnothersHold(turn: Turn) {
  for (const record of turn.after) {
    const earlier = turn.before.find(({ id }) => id === record.id)?.account.holds ?? [];
    const lifted = earlier.filter((hold) => !record.account.holds.includes(hold));
    expect(lifted.filter((hold) => !liftable(turn, record).includes(hold))).toEqual([]);
  }
}

function aSignInLeavesWhatScimOwns({ step, before, after, id }: Turn) {
  if (step.type !== 'signIn') return;
  if (!id) expect(after).toEqual(before);
  for (const record of before.filter(({ claimed }) => claimed)) {
    expect(scimOwnedValues(after.find((later) => later.id === record.id)!)).toEqual(scimOwnedValues(record));
  }
}

function aReviewHoldHasItsReview(records: Seen[], reviews: OpenReview[]) {
  const reviewed = reviews.filter(({ type }) => type === 'anchor_reused').map(({ userId }) => userId);
  for (const { id, account } of records) if (account.holds.includes('review')) expect(reviewed).toContain(id);
}

/** What an application that only reads events would hold, against what the directory holds. */
export async function expectEventsToRebuild(world: World) {
  const comparable = ({
    lastSignInAt,
    id,
    organizationId,
    connectionId,
    ...account
  }: Record<string, unknown>) => account;
  const rebuilt = new Map<string, Record<string, unknown>>();
  for (const { type, userId, data } of await world.events()) {
    const { user, mergedUser, erased } = data as {
      user?: Record<string, unknown>;
      mergedUser?: { id: string };
      erased?: true;
    };
    if (type === 'user.merged') rebuilt.delete(mergedUser!.id);
    else if (type === 'user.deleted' || (user && erased)) rebuilt.delete(userId!);
    else if (user && type !== 'user.first_sign_in') rebuilt.set(userId!, comparable(user));
  }
  const accounts = (await world.records()).filter(({ account }) =>
    ['active', 'suspended'].includes(account.status),
  );
  expect(Object.fromEntries(rebuilt)).toEqual(
    Object.fromEntries(accounts.map(({ id, account }) => [id, comparable(account)])),
  );
}

async function take(world: World, step: Step, before: Seen[]): Promise<Pick<Turn, 'id' | 'review'>> {
  const pick = (records: Seen[], index: number) => records[index % records.length];
  if (step.type === 'signIn') return { id: await world.signIn(step) };
  if (step.type === 'scimCreate') return { id: await world.scimWrite(step) };
  if (step.type === 'wait') await world.wait(step.days);
  else if (step.type === 'recompute') await world.recompute();
  else if (step.type === 'policy') {
    const policy = policyOf(step, world.now());
    const predicted = await world.preview(policy);
    expect(await world.records()).toEqual(before);
    await world.setPolicy(policy);
    expect(differences(before, await world.records())).toEqual(predicted);
  } else if (step.type === 'review') {
    const reviews = await world.reviews();
    const review = reviews[step.index % reviews.length];
    if (review)
      await world.resolve(step.index % reviews.length, review.actions[step.action % review.actions.length]!);
    return { id: review?.userId ?? undefined, review };
  } else {
    const target = pick(step.type === 'admin' ? before : live(before), step.index);
    if (!target) return {};
    if (step.type === 'admin') await world.admin(step, target.id, pick(before, step.other)!.id);
    if (step.type === 'scimDelete') await world.scimDelete(target.id);
    if (step.type === 'member') await world.setMember(target.id, step.group, step.member);
    if (step.type !== 'scimUpdate') return { id: target.id };
    return {
      id: await world.scimWrite(
        { ...step, name: (!step.rename && target.anchors.at(-1)) || step.name },
        target.id,
      ),
    };
  }
  return {};
}

/** Plays the steps, and checks after each what must always hold. */
export async function play(world: World, firstOwner: string, steps: Step[]) {
  let [before, owner] = [await world.records(), firstOwner];
  for (const step of steps) {
    const turn = { step, before, owner, ...(await take(world, step, before)), after: await world.records() };
    for (const check of [
      oneAnchorHasAtMostOneLiveAccount,
      nobodyWithAHoldSignsIn,
      noWriterLiftsAnothersHold,
      aSignInLeavesWhatScimOwns,
    ])
      check(turn);
    aReviewHoldHasItsReview(turn.after, await world.reviews());
    before = turn.after;
    if (step.type === 'policy') owner = step.lifecycleOwner;
  }
}

/** Sends one person's SCIM create and sign-in to two like worlds, in opposite orders. Returns whether both took the create. */
export async function expectOrderNotToMatter(
  worlds: [World, World],
  create: StepOf<'scimCreate'>,
  signIn: StepOf<'signIn'>,
) {
  const samePerson = { ...signIn, name: create.name };
  await worlds[1].signIn(samePerson);
  const ids = [await worlds[0].scimWrite(create), await worlds[1].scimWrite(create)];
  await worlds[0].signIn(samePerson);
  if (!ids[0] || !ids[1]) return false;
  const [first, second] = await Promise.all(
    worlds.map(async (world, at) => (await world.records()).find(({ id }) => id === ids[at])!),
  );
  expect(scimOwnedValues(first!)).toEqual(scimOwnedValues(second!));
  return true;
}
