import type { ReactNode } from 'react';
import type { Pages } from '../api/reads';
import { Action } from '../ui/action';
import { PagedTable, type Columns } from '../ui/table';
import { Tag } from '../ui/tag';
import { Time } from '../ui/values';
import { daysUntil } from '../wording/formats';

interface Grant {
  id: string;
  name: string;
  createdAt: string;
  expiresAt: string | null;
  lastUsedAt: string | null;
}

interface GrantTableProps<Row> {
  label: string;
  pages: Pages<Row>;
  columns?: Columns<Row>;
  revoke: (id: string) => Promise<{ data?: unknown }>;
  /** What revoking one does. */
  consequence: string;
  empty: ReactNode;
}

/** Credentials that expire and can be revoked: API keys, portal links, SCIM tokens. */
export function GrantTable<Row extends Grant>({
  columns,
  revoke,
  consequence,
  ...table
}: GrantTableProps<Row>): ReactNode {
  return (
    <PagedTable
      {...table}
      columns={{
        Name: ({ name }) => <span className="name">{name}</span>,
        ...columns,
        Created: ({ createdAt }) => <Time at={createdAt} />,
        'Last used': ({ lastUsedAt }) => <Time at={lastUsedAt} />,
        Expires: ({ expiresAt }) =>
          expiresAt && daysUntil(expiresAt) < 0 ? <Tag tone="bad">Expired</Tag> : <Time at={expiresAt} />,
        Actions: ({ id, name }) => (
          <Action
            small
            danger
            label="Revoke"
            subject={name}
            title={`Revoke ${name}?`}
            done="Revoked"
            run={() => revoke(id)}
          >
            <p>{consequence}</p>
          </Action>
        ),
      }}
    />
  );
}
