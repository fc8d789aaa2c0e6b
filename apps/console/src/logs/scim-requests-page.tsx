import { IconArrowsExchange } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { usePages } from '../api/reads';
import type { Schemas } from '../api/types';
import { useConnection } from '../connections/use-connection';
import { ChangeList } from '../events/change-list';
import { Details } from '../ui/details';
import { Empty } from '../ui/empty';
import { LinkedFilter, useFilter } from '../ui/filters';
import { Notice } from '../ui/notice';
import { Panel, Part } from '../ui/page';
import { PagedTable } from '../ui/table';
import { Tag } from '../ui/tag';
import { Code, Facts, Json, Time } from '../ui/values';
import { LOG_REFRESH_MS, OutcomeFilter, type Outcome } from './outcome';

function Body({ title, text }: { title: string; text?: string | null }): ReactNode {
  if (!text) return null;
  let value: unknown = text;
  try {
    value = JSON.parse(text);
  } catch {
    // A long body is cut short, and is then shown as it was kept.
  }
  return (
    <Part title={title}>
      <Json label={title} value={value} />
    </Part>
  );
}

function Request({ entry }: { entry: Schemas['ScimRequest'] }): ReactNode {
  const { method, path, changes = {}, ignoredAttributes, skippedMembers } = entry;
  const label = (
    <code>
      {method} {path.replace(/(?<=\/[\da-f]{4})[\da-f]{4}-[\da-f-]{21}([\da-f]{6})/, '…$1')}
    </code>
  );
  return (
    <Details label={label} title={`SCIM request: ${method}`}>
      <Notice
        tone={entry.outcome === 'accepted' ? 'good' : 'bad'}
        title={`${entry.status} ${entry.scimType ?? ''}`}
        action={entry.userId && <Link to={`/people/${entry.userId}`}>Open the person</Link>}
      >
        {entry.summary}
      </Notice>
      <Facts
        facts={{
          Path: <Code>{path}</Code>,
          Time: <Time at={entry.at} exact />,
          Took: `${Math.round(entry.durationMs)} ms${entry.inBulk ? ', as part of a Bulk request' : ''}`,
          Changes: Object.keys(changes).length > 0 && <ChangeList changes={changes} />,
          'Ignored attributes': ignoredAttributes.length > 0 && <Code>{ignoredAttributes.join(', ')}</Code>,
          'Unknown members': skippedMembers.length > 0 && <Code>{skippedMembers.join(', ')}</Code>,
        }}
      />
      <Body title="Request body" text={entry.requestBody} />
      <Body title="Response body" text={entry.responseBody} />
    </Details>
  );
}

export default function ScimRequestsPage(): ReactNode {
  const { id, scim } = useConnection();
  const query = { outcome: useFilter<Outcome>('outcome')[0], userId: useFilter('userId')[0] };
  const pages = usePages('/connections/{id}/scim-requests', { path: { id }, query }, LOG_REFRESH_MS);
  return (
    <>
      <div className="cluster">
        <OutcomeFilter />
        <LinkedFilter name="userId">One person</LinkedFilter>
      </div>
      <Panel flush>
        <PagedTable
          label="SCIM requests"
          pages={pages}
          empty={
            <Empty
              icon={IconArrowsExchange}
              title={Object.values(query).some(Boolean) ? 'No request matches' : 'No SCIM requests yet'}
              action={<Link to={`/connections/${id}/scim`}>Set up provisioning</Link>}
            >
              {scim.logRetentionDays
                ? 'Each request from the IdP is listed here, with what it changed or why it changed nothing.'
                : 'This connection’s settings say to keep no log.'}
            </Empty>
          }
          columns={{
            Request: (entry) => <Request entry={entry} />,
            Status: ({ status, outcome }) => (
              <Tag tone={outcome === 'accepted' ? 'good' : 'bad'}>{status}</Tag>
            ),
            'What happened': ({ summary }) => <span className="muted small wraps">{summary}</span>,
            When: ({ at }) => <Time at={at} />,
          }}
        />
      </Panel>
    </>
  );
}
