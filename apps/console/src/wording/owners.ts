import type { Policy } from '../api/types';

export type Side = 'scim' | 'signIn';

export const SIDES: Record<Side, string> = { scim: 'SCIM', signIn: 'Sign-in' };

interface Owner {
  title: string;
  summary: string;
  onSignIn: string;
  onScim: string;
  suits: string;
}

export const OWNERS: Record<Policy['lifecycleOwner'], Owner> = {
  jit: {
    title: 'Sign-in',
    summary: 'Anyone whom the IdP signs in gets an account, just in time.',
    onSignIn: 'Gets an account',
    onScim: 'Waits, staged, until they sign in',
    suits: 'Getting started, or an IdP without SCIM',
  },
  scim: {
    title: 'SCIM',
    summary: 'Only the people whom the IdP’s directory sends get an account.',
    onSignIn: 'Is refused',
    onScim: 'Gets an account',
    suits: 'Access that follows hiring and leaving',
  },
  manual: {
    title: 'An admin',
    summary: 'Nobody gets an account until an admin adds or approves them.',
    onSignIn: 'Is refused, and a request is opened',
    onScim: 'Waits, staged, for an admin',
    suits: 'A few seats, or approval of each one',
  },
};

/** Who owns a field that the policy does not name. */
export const defaultSide = (owner: Policy['lifecycleOwner']): Side => (owner === 'jit' ? 'signIn' : 'scim');
