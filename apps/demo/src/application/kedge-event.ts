/** The part of Kedge's account that this application reads.  */
export interface KedgeUser {
  id: string;
  status: 'active' | 'suspended' | 'deleted';
  organizationId?: string;
  email?: string | null;
  displayName?: string | null;
  givenName?: string | null;
  familyName?: string | null;
  title?: string | null;
  role?: string;
  lastSignInAt?: string | null;
}

export interface KedgeEvent {
  id: string;
  type: string;
  actor: { type: string };
  data: {
    user?: KedgeUser;
    mergedUser?: { id: string };
    changes?: Record<string, { from: unknown; to: unknown }>;
  };
}

export const nameOf = ({ displayName, givenName, familyName, email, id }: KedgeUser): string =>
  displayName || [givenName, familyName].filter(Boolean).join(' ') || email || id;
