import { MutationCache, QueryCache, QueryClient } from '@tanstack/react-query';
import { ApiError } from './client';

export const SESSION_KEY = ['session'];

/** The session has ended, or another tab has replaced it. */
function checkSession(error: Error): void {
  if (!(error instanceof ApiError)) return;
  if (error.status === 401 || error.problem.code === 'invalid_csrf_token') {
    void queryClient.invalidateQueries({ queryKey: SESSION_KEY });
  }
}

const isPassing = (error: Error): boolean =>
  error instanceof ApiError && [0, 502, 503].includes(error.status);

export const queryClient = new QueryClient({
  queryCache: new QueryCache({ onError: checkSession }),
  mutationCache: new MutationCache({ onError: checkSession }),
  defaultOptions: {
    // Kedge may be on this machine, so the browser's idea of being offline says nothing.
    queries: {
      networkMode: 'always',
      staleTime: 2000,
      retry: (failures, error) => failures < 2 && isPassing(error),
    },
    // A reply may hold a secret, which should not outlive its dialog.
    mutations: { networkMode: 'always', gcTime: 0 },
  },
});
