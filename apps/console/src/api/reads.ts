import {
  keepPreviousData,
  useInfiniteQuery,
  useQuery,
  type UseQueryOptions,
  type UseQueryResult,
} from '@tanstack/react-query';
import { api } from './client';
import type { paths } from './schema.generated';

type Path = { [P in keyof paths]: paths[P] extends { get: object } ? P : never }[keyof paths];
type Parameters<P extends Path> = paths[P]['get'] extends { parameters: infer Given } ? Given : never;
type Reply<P extends Path> = paths[P]['get'] extends {
  responses: { 200: { content: { 'application/json': infer Body } } };
}
  ? Body
  : never;
type Item<P extends Path> = Reply<P> extends { data: (infer Each)[] } ? Each : never;

const PAGE_SIZE = 50;

/** The most that the API gives at once, which is more than an organization can have of anything it sets up. */
export const ALL = { limit: 1000 };

export async function read<P extends Path>(
  path: P,
  params: Parameters<P>,
  signal?: AbortSignal,
): Promise<Reply<P>> {
  // openapi-fetch cannot resolve its own types for a path that is still generic.
  const get = api.GET as (path: string, init: object) => Promise<{ data?: unknown }>;
  return (await get(path, { params, signal })).data as Reply<P>;
}

export function useRead<P extends Path>(
  path: P,
  params: Parameters<P>,
  options?: Omit<UseQueryOptions<Reply<P>>, 'queryKey' | 'queryFn'>,
): UseQueryResult<Reply<P>> {
  return useQuery({
    queryKey: [path, params],
    queryFn: ({ signal }) => read(path, params, signal),
    ...options,
  });
}

export interface Pages<Each> {
  data: Each[] | undefined;
  error: Error | null;
  refetch: () => unknown;
  /** Set while there is another page. */
  more?: { load: () => void; loading: boolean };
}

/** A list that follows its cursor on demand. While a filter changes, the earlier rows stay. */
export function usePages<P extends Path>(
  path: P,
  params: Parameters<P>,
  refetchInterval?: number,
): Pages<Item<P>> {
  const { query } = params as { query?: object };
  const pages = useInfiniteQuery({
    queryKey: [path, params, 'pages'],
    initialPageParam: undefined as string | undefined,
    queryFn: async ({ pageParam: cursor, signal }) => {
      const paged = { ...(params as object), query: { limit: PAGE_SIZE, ...query, cursor } };
      return (await read(path, paged as Parameters<P>, signal)) as {
        data: Item<P>[];
        nextCursor: string | null;
      };
    },
    getNextPageParam: (page) => page.nextCursor,
    placeholderData: keepPreviousData,
    refetchInterval,
  });
  return {
    data: pages.data?.pages.flatMap((page) => page.data),
    error: pages.error,
    refetch: pages.refetch,
    more: pages.hasNextPage
      ? { load: () => void pages.fetchNextPage(), loading: pages.isFetchingNextPage }
      : undefined,
  };
}
