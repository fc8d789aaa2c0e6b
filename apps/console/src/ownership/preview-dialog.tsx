import { Button, Modal } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, at } from '../api/client';
import type { ConnectionPatch, Schemas } from '../api/types';
import { useTrial, useWrite } from '../api/writes';
import { patchConnection } from '../connections/use-connection';
import { ChangeList } from '../events/change-list';
import { Examples } from '../people/examples';
import { useSession } from '../session/session';
import { Loading } from '../ui/loaded';
import { Notice, Problem } from '../ui/notice';
import { Part } from '../ui/page';
import { Table } from '../ui/table';
import { Stat } from '../ui/values';
import { plural } from '../wording/formats';
import type { Edit } from './edits';

const EFFECTS = [
  { key: 'loseAccess', label: 'Lose access', tone: 'bad' },
  { key: 'gainAccess', label: 'Gain access', tone: 'good' },
  { key: 'roleChanges', label: 'Change role', tone: 'warn' },
  { key: 'fieldChanges', label: 'Change fields', tone: 'accent' },
] as const;

function Effects({ preview, handover }: { preview: Schemas['Preview']; handover: boolean }): ReactNode {
  const { unclaimed, records } = preview;
  const felt = EFFECTS.filter(({ key }) => preview[key].count);
  return (
    <Part title={`The effect on ${plural(records, 'person', 'people')}`}>
      <div className="stats">
        {EFFECTS.map(({ key, label, tone }) => (
          <Stat key={key} label={label} tone={tone} value={preview[key].count} />
        ))}
      </div>
      {!felt.length && <Notice tone="good">Nobody’s access, role or fields change now.</Notice>}
      {felt.map(({ key, label }, index) => (
        <details key={key} open={index === 0}>
          <summary>Who would {label.toLowerCase()}</summary>
          <Examples
            label={label}
            tally={preview[key]}
            newTab
            columns={{ Changes: ({ changes }) => <ChangeList changes={changes} /> }}
          />
        </details>
      ))}
      {handover && unclaimed.count > 0 && (
        <>
          <Notice tone="warn" title={`SCIM has not claimed ${plural(unclaimed.count, 'account')}`}>
            An unclaimed account keeps working until the deadline, or for good if there is none. Assign these
            people to the application at the IdP, so that SCIM sends them.
          </Notice>
          <details>
            <summary>Who is unclaimed</summary>
            <Examples label="Unclaimed" tally={unclaimed} newTab />
          </details>
        </>
      )}
    </Part>
  );
}

function NeedsMigration({ connectionId }: { connectionId: string }): ReactNode {
  return (
    <Notice tone="warn" title="A new anchor needs a migration">
      This connection already has people, whom the new anchor would not find.{' '}
      {useSession().isOperator ? (
        <Link to={`/connections/${connectionId}/migration`}>Migrate them, keeping every account id.</Link>
      ) : (
        'Ask the team that sent you the link to migrate them.'
      )}
    </Notice>
  );
}

interface PreviewProps {
  connectionId: string;
  patch: ConnectionPatch;
  edits: Edit[];
  /** SCIM will own the lifecycle, so unclaimed accounts matter. */
  handover?: boolean;
  disabled?: boolean;
  onSaved?: () => unknown;
}

/** The only way in which rules are saved: after their effect has been shown. */
export function PreviewButton({
  connectionId,
  patch,
  edits,
  handover = false,
  disabled,
  onSaved,
}: PreviewProps): ReactNode {
  const { readOnly } = useSession();
  const [opened, { open, close }] = useDisclosure();
  const preview = useTrial((body: ConnectionPatch) =>
    api.POST('/connections/{id}/preview', { ...at(connectionId), body }),
  );
  const save = useWrite(() => patchConnection(connectionId, preview.variables!), {
    done: 'The rules are saved',
    onDone: () => (close(), onSaved?.()),
  });
  const losing = preview.data?.loseAccess.count;
  return (
    <>
      <Button
        disabled={disabled || !edits.length}
        onClick={() => (save.reset(), preview.mutate(patch), open())}
      >
        Preview changes
      </Button>
      <Modal opened={opened} onClose={close} title="Preview: nothing is saved yet" size="52rem">
        <div className="stack">
          <Table
            label="Changed rules"
            rows={edits}
            columns={{
              Rule: ({ rule }) => rule,
              Now: ({ from }) => <span className="muted">{from}</span>,
              After: ({ to }) => <strong>{to}</strong>,
            }}
          />
          {preview.isPending && <Loading />}
          {preview.data &&
            (preview.data.migration ? (
              <NeedsMigration connectionId={connectionId} />
            ) : (
              <Effects preview={preview.data} handover={handover} />
            ))}
          <Problem error={preview.error ?? save.error} />
          <div className="cluster end dialog-foot">
            <Button variant="default" onClick={close}>
              Keep editing
            </Button>
            {!readOnly && (
              <Button
                color={losing ? 'red' : undefined}
                disabled={!preview.data || preview.data.migration !== null}
                loading={save.isPending}
                onClick={() => save.mutate()}
              >
                {losing ? `Save, and suspend ${plural(losing, 'person', 'people')}` : 'Save changes'}
              </Button>
            )}
          </div>
        </div>
      </Modal>
    </>
  );
}
