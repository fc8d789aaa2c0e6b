import { TextInput } from '@mantine/core';
import { IconSend } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { api, at } from '../api/client';
import { usePages } from '../api/reads';
import type { Schemas } from '../api/types';
import { subjectOf } from '../events/event-table';
import { Action, QuickAction } from '../ui/action';
import { Details } from '../ui/details';
import { Empty } from '../ui/empty';
import { SelectFilter, useFilter } from '../ui/filters';
import { Panel, Part } from '../ui/page';
import { PagedTable, Table } from '../ui/table';
import { Tag } from '../ui/tag';
import { Json, Time } from '../ui/values';
import { sentenceCase } from '../wording/formats';

type Delivery = Schemas['WebhookDelivery'];

const TONES = { delivered: 'good', pending: 'warn', failed: 'bad' } as const;

function DeliveryDetails({ delivery: { event, attempts } }: { delivery: Delivery }): ReactNode {
  return (
    <Details label={<code className="nowrap">{event.type}</code>} title={`Delivery of ${event.type}`}>
      {attempts.length > 0 && (
        <Part title="Attempts">
          <Table
            label="Attempts"
            rows={attempts}
            columns={{
              Time: ({ at: time }) => <Time at={time} exact />,
              Result: ({ error, httpStatus }) => error ?? `Accepted with ${httpStatus}`,
              Took: ({ durationMs }) => `${durationMs} ms`,
            }}
          />
        </Part>
      )}
      <Part title="Event">
        <Json label="Event" value={event} />
      </Part>
    </Details>
  );
}

export function Deliveries({ webhookId: id }: { webhookId: string }): ReactNode {
  const [status] = useFilter<Delivery['status']>('status');
  return (
    <Panel
      flush
      title="Deliveries"
      actions={
        <>
          <SelectFilter
            name="status"
            label="Status"
            options={{ '': 'Any status', pending: 'Pending', delivered: 'Delivered', failed: 'Failed' }}
          />
          <QuickAction
            label="Retry undelivered"
            done="Sending them now"
            run={() => api.POST('/webhooks/{id}/retry', at(id))}
          />
          <Action
            label="Replay"
            title="Replay events"
            done="The events are queued"
            run={(form) =>
              api.POST('/webhooks/{id}/replay', { ...at(id), body: { since: form.time('since')! } })
            }
          >
            <TextInput
              name="since"
              type="datetime-local"
              label="Send everything again from"
              description="Events keep their ids, so your application can skip those that it has."
              required
              data-autofocus
            />
          </Action>
        </>
      }
    >
      <PagedTable
        label="Deliveries"
        pages={usePages('/webhooks/{id}/deliveries', { path: { id }, query: { status } }, 3000)}
        empty={
          <Empty icon={IconSend} title={status ? `No ${status} deliveries` : 'Nothing sent yet'}>
            Each event is listed here with what your endpoint answered.
          </Empty>
        }
        columns={{
          Event: (delivery) => (
            <>
              <DeliveryDetails delivery={delivery} />
              <span className="muted small wraps">{subjectOf(delivery.event)}</span>
            </>
          ),
          Status: (delivery) => <Tag tone={TONES[delivery.status]}>{sentenceCase(delivery.status)}</Tag>,
          'Last answer': ({ attempts: [last], nextAttemptAt }) => (
            <span className="muted small wraps">
              {last ? (last.error ?? last.httpStatus) : 'Not tried yet'}
              {nextAttemptAt && (
                <p>
                  Next attempt <Time at={nextAttemptAt} />
                </p>
              )}
            </span>
          ),
          Happened: ({ event }) => <Time at={event.at} />,
          Actions: ({ id: deliveryId, event }) => (
            <QuickAction
              small
              label="Send again"
              subject={event.type}
              done="Sending it again"
              run={() =>
                api.POST('/webhooks/{id}/deliveries/{deliveryId}/replay', {
                  params: { path: { id, deliveryId } },
                })
              }
            />
          ),
        }}
      />
    </Panel>
  );
}
