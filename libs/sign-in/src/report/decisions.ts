import type { Refusal, SignInRefusalCode } from '#libs/arbiter';
import { ACCOUNT_REFUSALS, type SignInRefusal } from '../refusals/codes.js';
import type { Decision } from './schemas.js';

export const withFix = (refusal: Refusal<SignInRefusalCode>): SignInRefusal => ({
  ...refusal,
  fix: ACCOUNT_REFUSALS[refusal.code].fix,
});

export const acceptedDecision = (facts: Pick<Decision, 'effect' | 'userId' | 'role'>): Decision => ({
  outcome: 'accepted',
  code: null,
  detail: null,
  fix: null,
  ...facts,
});

export const refusedDecision = (
  { code, detail, fix, missingFields }: SignInRefusal,
  userId: string | null = null,
): Decision => ({ outcome: 'refused', code, detail, fix, missingFields, effect: null, userId, role: null });
