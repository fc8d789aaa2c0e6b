import type { StepOf } from './steps.js';

/** One record, as an admin can see it. */
export interface Seen {
  id: string;
  account: Record<string, unknown> & { status: string; holds: string[]; role: string };
  /** Its current anchors. */
  anchors: string[];
  claimed: boolean;
  scimOwned: string[];
}

export interface OpenReview {
  type: string;
  userId: string | null;
  actions: readonly string[];
}

export type Prediction = Record<'gainAccess' | 'loseAccess' | 'roleChanges' | 'fieldChanges', string[]>;

/** One connection that steps can be played on. Writes return the id of the record that took them, if one did. */
export interface World {
  now(): Date;
  /** Oldest first, without those that were merged away. */
  records(): Promise<Seen[]>;
  reviews(): Promise<OpenReview[]>;
  events(): Promise<{ type: string; userId: string | null; data: Record<string, never> }[]>;
  signIn(step: StepOf<'signIn'>): Promise<string | undefined>;
  scimWrite(step: StepOf<'scimCreate' | 'scimUpdate'>, id?: string): Promise<string | undefined>;
  scimDelete(id: string): Promise<void>;
  setMember(id: string, group: string, member: boolean): Promise<void>;
  admin(step: StepOf<'admin'>, id: string, otherId: string): Promise<void>;
  resolve(index: number, action: string): Promise<void>;
  wait(days: number): Promise<void>;
  preview(policy: object): Promise<Prediction>;
  setPolicy(policy: object): Promise<void>;
  /** Lets background work catch up. */
  recompute(): Promise<void>;
}

/** Whom a change from one set of accounts to another concerns. */
export function differences(
  before: Pick<Seen, 'id' | 'account'>[],
  after: Pick<Seen, 'id' | 'account'>[],
): Prediction {
  const found: Prediction = { gainAccess: [], loseAccess: [], roleChanges: [], fieldChanges: [] };
  for (const { id, account: was } of before) {
    const is = after.find((record) => record.id === id)!.account;
    const fields = ({ status, holds, role, ...rest }: Seen['account']) => JSON.stringify(rest);
    if (was.status !== 'active' && is.status === 'active') found.gainAccess.push(id);
    if (was.status === 'active' && is.status !== 'active') found.loseAccess.push(id);
    if (was.status === 'staged' || was.status === 'deleted') continue;
    if (was.role !== is.role) found.roleChanges.push(id);
    if (fields(was) !== fields(is)) found.fieldChanges.push(id);
  }
  return found;
}
