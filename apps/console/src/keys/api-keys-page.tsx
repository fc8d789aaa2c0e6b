import { Checkbox, TextInput } from '@mantine/core';
import { IconKey, IconPlus } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { api, API_PREFIX, at } from '../api/client';
import { usePages } from '../api/reads';
import { Action } from '../ui/action';
import { Empty } from '../ui/empty';
import { Expiry } from '../ui/form';
import { PageHeader, Panel } from '../ui/page';
import { Tag } from '../ui/tag';
import { Secret } from '../ui/values';
import { GrantTable } from './grant-table';

export default function ApiKeysPage(): ReactNode {
  return (
    <>
      <PageHeader
        title="API keys"
        description={
          <>
            Give each program and each colleague their own, so that the audit trail names them. A key opens
            this console and the{' '}
            <a href={`${API_PREFIX}/openapi.json`} target="_blank">
              admin API
            </a>
            .
          </>
        }
        actions={
          <Action
            primary
            icon={IconPlus}
            label="Create key"
            title="Create an API key"
            run={(form) =>
              api.POST('/api-keys', {
                body: { name: form.text('name'), readOnly: form.flag('readOnly'), expiresAt: form.expiry() },
              })
            }
            reveal={({ token }) => <Secret label="API key" value={token} />}
          >
            <TextInput name="name" label="Name" required data-autofocus />
            <Expiry days={[0, 30, 90, 365]} />
            <Checkbox
              name="readOnly"
              label="Read-only"
              description="It can read everything and preview changes, but change nothing."
            />
          </Action>
        }
      />
      <Panel flush>
        <GrantTable
          label="API keys"
          pages={usePages('/api-keys', {})}
          columns={{
            Access: ({ readOnly }) => (
              <Tag tone={readOnly ? 'quiet' : 'accent'}>{readOnly ? 'Read-only' : 'Full'}</Tag>
            ),
          }}
          revoke={(id) => api.DELETE('/api-keys/{id}', at(id))}
          consequence="It stops working at once, and its console sessions end. Keys and links that it created stay."
          empty={
            <Empty icon={IconKey} title="No API keys">
              Until there is one, everything is done with the admin token, in the name of “Operator”.
            </Empty>
          }
        />
      </Panel>
    </>
  );
}
