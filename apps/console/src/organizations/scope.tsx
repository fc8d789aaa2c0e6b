import { Select } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { useRead } from '../api/reads';
import { OrganizationName } from '../connections/summary';
import { useSession } from '../session/session';
import { LinkedFilter, useFilter } from '../ui/filters';

/** The organization or connection to which the address narrows a list. */
export function useScope(): { organizationId?: string; connectionId?: string } {
  return { organizationId: useFilter('organizationId')[0], connectionId: useFilter('connectionId')[0] };
}

function OrganizationPicker(): ReactNode {
  const [, choose] = useFilter('organizationId');
  const [search, setSearch] = useState('');
  const [q] = useDebouncedValue(search.trim(), 200);
  const found =
    useRead(
      '/organizations',
      { query: { q: q || undefined, limit: 20 } },
      { placeholderData: keepPreviousData },
    ).data?.data ?? [];
  return (
    <Select
      aria-label="Organization"
      placeholder="Any organization"
      searchable
      nothingFoundMessage="No organization matches"
      data={found.map(({ id, name }) => ({ value: id, label: name }))}
      filter={({ options }) => options}
      value={null}
      onSearchChange={setSearch}
      onChange={choose}
    />
  );
}

export function ScopeFilters(): ReactNode {
  const { isOperator } = useSession();
  const { organizationId, connectionId } = useScope();
  const connection = useRead(
    '/connections/{id}',
    { path: { id: connectionId ?? '' } },
    { enabled: Boolean(connectionId) },
  ).data;
  return (
    <>
      {isOperator && !organizationId && !connectionId && <OrganizationPicker />}
      {organizationId && (
        <LinkedFilter name="organizationId">
          <OrganizationName id={organizationId} />
        </LinkedFilter>
      )}
      <LinkedFilter name="connectionId">{connection?.name ?? 'One connection'}</LinkedFilter>
    </>
  );
}
