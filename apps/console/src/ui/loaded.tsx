import { Skeleton } from '@mantine/core';
import type { ReactNode } from 'react';
import { Problem } from './notice';

interface Query<Data> {
  data: Data | undefined;
  error: Error | null;
  refetch: () => unknown;
}

export function Loading(): ReactNode {
  return (
    <div className="panel-body stack" role="status" aria-label="Loading" aria-busy>
      {['40%', '90%', '70%'].map((width) => (
        <Skeleton key={width} height={14} width={width} />
      ))}
    </div>
  );
}

/** If a later read fails, what was read before stays below the error, and so does any form in it. */
export function Loaded<Data>({
  query: { data, error, refetch },
  children,
}: {
  query: Query<Data>;
  children: (data: Data) => ReactNode;
}): ReactNode {
  return (
    <>
      <Problem error={error} retry={refetch} />
      {data === undefined ? !error && <Loading /> : children(data)}
    </>
  );
}
