import { createHash } from 'node:crypto';
import * as arbiter from '../src/index.js';
import type { Person, ReviewAction, ReviewRequest, Rules, ScimWrite, SignInStatement } from '../src/index.js';

export const DAY = 86_400_000;

/** The arbiter with a map for storage: what libs/directory does, without a database. */
export class MemoryDirectory {
  readonly stored = new Map<string, Person>();
  reviews: ReviewRequest[] = [];
  now = new Date('2030-01-01T00:00:00Z');
  rules: Rules;
  onSave: (people: Person[], bySignIn: boolean) => void = () => undefined;
  private ids = 0;

  constructor(policy: object = {}) {
    this.rules = {
      revision: 1,
      policy: arbiter.policySchema.parse(policy),
      pastPolicies: [],
      roles: ['owner', 'admin', 'developer', 'member', 'viewer'],
      defaultRole: 'member',
      verifiedDomains: ['acme.test', 'xn--bcher-kva.test'],
    };
  }

  get context() {
    return {
      connectionId: 'connection',
      rules: this.rules,
      now: this.now,
      known: this.people(),
      newId: () => `person-${++this.ids}`,
      conceal: (text: string) => createHash('sha256').update(text).digest('hex'),
      policyOf: () => this.rules.policy,
    };
  }

  people = (rules = this.rules) =>
    [...this.stored.values()].map((person) => arbiter.settle(person, rules, this.now));
  person = (id: string) => arbiter.settle(this.stored.get(id)!, this.rules, this.now);
  account = (id: string) => arbiter.profileOf(this.person(id), this.rules);
  reviewTypes = () => this.reviews.map(({ type }) => type);

  wait(days: number) {
    this.now = new Date(this.now.getTime() + days * DAY);
  }

  draft(patch: object): Rules {
    const policy = arbiter.policySchema.parse({ ...this.rules.policy, ...patch });
    return {
      ...this.rules,
      policy,
      revision: this.rules.revision + 1,
      pastPolicies: arbiter.succeed(this.rules, this.now),
    };
  }

  /** Changes the policy and saves no record, as while a long recomputation has yet to reach them. */
  setPolicy(patch: object) {
    this.rules = this.draft(patch);
  }

  recompute() {
    this.save(this.people());
    this.rules = { ...this.rules, pastPolicies: [] };
  }

  signIn(anchor: string | null, more: Partial<SignInStatement> = {}) {
    const fields = anchor?.includes('@') ? { email: anchor.trim() } : {};
    const statement = { anchor, pin: null, fields, groups: null, roleClaims: null, identifiers: {}, ...more };
    return this.apply(arbiter.decideSignIn(statement, this.context), true);
  }

  create(userName: string, more: Partial<ScimWrite> = {}) {
    return this.apply(arbiter.decideScim(this.write(userName, more), this.context));
  }

  update(id: string, userName: string, more: Partial<ScimWrite> = {}) {
    return this.apply(arbiter.decideScim(this.write(userName, more), this.context, this.person(id)));
  }

  delete(id: string) {
    this.save([arbiter.deleted(this.person(id), this.now)]);
  }

  setMember(id: string, name: string, member = true, externalId: string | null = null) {
    const person = this.person(id);
    this.save([
      member ? arbiter.joinGroup(person, { id: name, name, externalId }) : arbiter.leaveGroup(person, name),
    ]);
  }

  admit(account: Partial<arbiter.NewAccount>, via: 'admin' | 'import' = 'admin') {
    return this.apply(arbiter.decideNewAccount({ fields: {}, ...account }, via, this.context));
  }

  /** Runs one of the arbiter's admin actions on a record. */
  admin(id: string, action: (person: Person, context: arbiter.Context) => arbiter.AdminDecision) {
    return this.apply(action(this.person(id), this.context));
  }

  resolve(action: ReviewAction, review = this.reviews[0]!) {
    const resolution = arbiter.resolveReview(review, action, {
      ...this.context,
      otherReviews: this.reviews.filter((open) => open !== review),
    });
    if (resolution.refusal) return resolution.refusal.code;
    this.reviews = this.reviews.filter((open) => open !== review);
    this.save(resolution.people);
    return 'resolved';
  }

  private write(userName: string, more: Partial<ScimWrite>): ScimWrite {
    return { anchor: userName, pin: null, userName, fields: { email: userName }, roleClaims: [], ...more };
  }

  /** `result` is the effect, or the code of the refusal. */
  private apply(decision: arbiter.Decision<string, string>, bySignIn = false) {
    this.save(decision.people, bySignIn);
    if (decision.review) this.open(decision.review);
    return decision.refusal
      ? { result: decision.refusal.code, id: decision.personId!, refusal: decision.refusal }
      : { result: decision.effect, id: decision.people[0].id };
  }

  private open(request: ReviewRequest) {
    const same = this.reviews.find(
      (open) => open.type === request.type && arbiter.subjectOf(open) === arbiter.subjectOf(request),
    );
    if (same) same.evidence = { ...request.evidence, ...same.evidence };
    else this.reviews.push(request);
  }

  private save(people: Person[], bySignIn = false) {
    const settled = people.map((person) => arbiter.settle(person, this.rules, this.now));
    for (const person of settled) this.stored.set(person.id, person);
    this.onSave(settled, bySignIn);
    const { context } = this;
    this.reviews = this.reviews.filter((review) => arbiter.hasCause(review, context));
    for (const person of settled) {
      const [email, anchor] = [this.account(person.id).pendingEmail, arbiter.shownAnchor(person)];
      if (email && anchor)
        this.open({ type: 'email_change', anchor, personId: person.id, otherId: null, evidence: { email } });
    }
  }
}
