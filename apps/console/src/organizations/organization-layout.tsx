import { Button } from '@mantine/core';
import { IconUsers } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link, Outlet, useParams } from 'react-router';
import { useRead } from '../api/reads';
import { useSession } from '../session/session';
import { LoadedPage } from '../shell/loaded-page';
import { PageHeader, Tabs } from '../ui/page';

export default function OrganizationLayout(): ReactNode {
  const id = useParams().id!;
  const { isOperator } = useSession();
  const base = `/organizations/${id}`;
  return (
    <LoadedPage query={useRead('/organizations/{id}', { path: { id } })}>
      {(organization) => (
        <>
          <PageHeader
            title={organization.name}
            crumbs={isOperator ? [{ to: '/organizations', label: 'Organizations' }] : []}
            actions={
              isOperator && (
                <Button
                  component={Link}
                  to={`/people?organizationId=${id}`}
                  variant="default"
                  leftSection={<IconUsers size={16} aria-hidden />}
                >
                  View people
                </Button>
              )
            }
          />
          {isOperator && (
            <Tabs
              label="Organization"
              tabs={[
                { to: base, label: 'Connections' },
                { to: `${base}/domains`, label: 'Domains' },
                { to: `${base}/portal-links`, label: 'Portal links' },
                { to: `${base}/settings`, label: 'Settings' },
              ]}
            />
          )}
          <Outlet context={organization} key={id} />
        </>
      )}
    </LoadedPage>
  );
}
