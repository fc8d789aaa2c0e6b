import type { ReactNode } from 'react';
import { usePages } from '../api/reads';
import type { Schemas } from '../api/types';
import { ScopeFilters, useScope } from '../organizations/scope';
import { SelectFilter, useFilter } from '../ui/filters';
import { PageHeader, Panel } from '../ui/page';
import { EventTable } from './event-table';
import { EVENT_TYPES } from './event-types';

export default function EventsPage(): ReactNode {
  const [type] = useFilter<Schemas['EventType']>('type');
  const pages = usePages('/events', { query: { ...useScope(), type: type && [type], order: 'desc' } });
  return (
    <>
      <PageHeader
        title="Audit trail"
        description="Every change, newest first, with who made it. Webhooks carry these same events."
      />
      <div className="cluster">
        <SelectFilter name="type" label="Type" options={{ '': 'Any event', ...EVENT_TYPES }} />
        <ScopeFilters />
      </div>
      <Panel flush>
        <EventTable label="Events" pages={pages} withOrganization />
      </Panel>
    </>
  );
}
