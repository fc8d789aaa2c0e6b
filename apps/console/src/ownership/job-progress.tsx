import { Progress } from '@mantine/core';
import { useDidUpdate } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { queryClient } from '../api/query-client';
import { useRead } from '../api/reads';
import { Notice } from '../ui/notice';
import { formatCount } from '../wording/formats';

const IN_FORCE = 'Sign-in and SCIM already follow the change';
const WORDING = {
  policy: ['Applying the new rules', IN_FORCE],
  group: ['Applying a change to a large group', IN_FORCE],
  migration: ['Migrating the anchors', 'Sign-ins and changes wait until it ends, but deactivations do not'],
  removal: ['Deleting this connection', 'Nobody can sign in through it any more'],
  undo: ['Undoing a mass deprovisioning', 'Whoever is deactivated again before their turn stays out'],
  confirm: ['Applying the cuts that waited', 'Each person keeps access until their turn'],
};

export function JobProgress({ connectionId: id }: { connectionId: string }): ReactNode {
  const { data } = useRead(
    '/connections/{id}/jobs',
    { path: { id }, query: { limit: 10 } },
    {
      refetchInterval: ({ state }) =>
        state.data?.data.some((job) => job.status === 'running') ? 1000 : false,
    },
  );
  const job = data?.data.find(({ status }) => status === 'running');
  useDidUpdate(() => {
    if (!job) void queryClient.invalidateQueries();
  }, [job?.id]);

  if (!job) return null;
  const [title, meanwhile] = WORDING[job.cause];
  return (
    <Notice title={title}>
      <p>
        {formatCount(job.processed)} of {formatCount(job.total)} records done, {formatCount(job.changed)}{' '}
        changed. {meanwhile}, and you may leave this page.
      </p>
      <Progress
        mt="xs"
        value={Math.round((100 * job.processed) / Math.max(job.total, job.processed, 1))}
        aria-label="Records done"
      />
    </Notice>
  );
}
