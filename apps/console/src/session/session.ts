import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { createContext, use } from 'react';
import { api, ApiError, rememberCsrfToken } from '../api/client';
import { queryClient, SESSION_KEY } from '../api/query-client';
import type { Schemas } from '../api/types';

export type Session = Schemas['Session'];

/** What one caller has read must not be shown to the next. */
function adopt(session: Session | null): Session | null {
  const present = queryClient.getQueryData<Session | null>(SESSION_KEY);
  if (present?.csrfToken !== session?.csrfToken) {
    queryClient.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== SESSION_KEY[0] });
  }
  rememberCsrfToken(session?.csrfToken ?? null);
  return session;
}

/** How often someone has entered or left in this tab. */
let changes = 0;

function change(session: Session | null): void {
  changes++;
  queryClient.setQueryData(SESSION_KEY, adopt(session));
}

async function askForSession(): Promise<Session | null> {
  try {
    return (await api.GET('/session')).data ?? null;
  } catch (error) {
    if (error instanceof ApiError && error.status === 401) return null;
    throw error;
  }
}

/** An answer that was under way while someone entered or left is about the session before. */
async function readSession(): Promise<Session | null> {
  const before = changes;
  const session = await askForSession();
  return changes === before
    ? adopt(session)
    : (queryClient.getQueryData<Session | null>(SESSION_KEY) ?? null);
}

export async function enter(token: string): Promise<void> {
  change((await api.POST('/session', { body: { token } })).data ?? null);
}

export async function leave(): Promise<void> {
  await api.DELETE('/session');
  change(null);
}

/** Null data means that nobody is signed in. */
export const useSessionQuery = (): UseQueryResult<Session | null> =>
  useQuery({ queryKey: SESSION_KEY, queryFn: readSession });

export const SessionContext = createContext<Session | null>(null);

/** The API enforces what a caller may do. Pages ask only so as not to offer what would be refused. */
export function useSession(): Session & {
  isOperator: boolean;
  /** May suspend, resume, end sessions and upload a roster. */
  mayAct: boolean;
} {
  const session = use(SessionContext);
  if (!session) throw new Error('This page needs a session.');
  const isOperator = session.organizationId === null;
  const mayAct = !session.readOnly && (session.scopes?.includes('people') ?? isOperator);
  return { ...session, isOperator, mayAct };
}
