import { Button, TextInput } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { isEmpty, patchBetween } from '../api/merge-patch';
import type { Connection, DryRun } from '../api/types';
import { useWrite } from '../api/writes';
import { patchConnection, usePreset } from '../connections/use-connection';
import { useSession } from '../session/session';
import { FieldTable } from '../ui/field-table';
import { LeaveGuard } from '../ui/leave-guard';
import { Problem } from '../ui/notice';
import { Suggest } from '../ui/suggest';
import { NOTHING } from '../ui/values';
import { fieldLabel, fieldsOf } from '../wording/fields';
import { CustomField, filled } from './custom-field';

/** The rows of a flush panel. With a test sign-in's `sample`, each shows the value that it would take. */
export function AttributeMap({
  connection,
  sample,
  submit = 'Save mapping',
  onDone,
}: {
  connection: Connection;
  sample?: DryRun;
  submit?: string;
  onDone?: () => unknown;
}): ReactNode {
  const { readOnly } = useSession();
  const preset = usePreset(connection.preset);
  const [typed, setTyped] = useState<Record<string, string>>({});
  const [separator, setSeparator] = useState(connection.groupSeparator ?? '');
  const attributes = { ...connection.attributes, ...typed };
  const patch = {
    attributes: patchBetween(connection.attributes, filled(attributes)) as Record<string, string | null>,
    groupSeparator: separator || null,
  };
  const save = useWrite(() => patchConnection(connection.id, patch), {
    done: 'The mapping is saved',
    onDone,
  });
  const unchanged = isEmpty(patch.attributes) && patch.groupSeparator === connection.groupSeparator;

  const arrived = new Map(Object.entries(sample?.attributes ?? {}));
  if (sample?.nameId) arrived.set('nameId', [sample.nameId]);
  const detected = (name: string): string | undefined =>
    sample?.mapping.find(({ field }) => field === name)?.attribute ?? undefined;

  return (
    <>
      <FieldTable
        label="Attribute mapping"
        names={fieldsOf(['groups', 'role'], attributes)}
        inUse={(name) => name in attributes || Boolean(detected(name))}
        columns={{
          Attribute: (name) => (
            <Suggest
              className="mono"
              size="xs"

              disabled={readOnly}
              aria-label={`Attribute for ${fieldLabel(name)}`}
              options={[...arrived.keys()]}
              placeholder={detected(name) ?? (sample ? 'Nothing matched' : preset?.attributes[name]?.[0])}
              value={attributes[name] ?? ''}
              onChange={(value) => setTyped({ ...typed, [name]: value })}
            />
          ),
          'In your test':
            sample !== undefined &&
            ((name) => (
              <span className="wraps">
                {arrived.get(attributes[name]?.trim() || detected(name) || '')?.join(', ') || NOTHING}
              </span>
            )),
        }}
      />
      {!unchanged && <LeaveGuard />}
      {!readOnly && (
        <div className="row stack">
          <div className="fields">
            <CustomField onAdd={(name) => setTyped({ [name]: '', ...attributes })} />
            <TextInput
              label="Group separator"
              description="Only if groups arrive joined in one value."
              placeholder="None"
              maxLength={4}
              value={separator}
              onChange={(event) => setSeparator(event.target.value)}
            />
          </div>
          <Problem error={save.error} />
          <div>
            <Button disabled={unchanged} loading={save.isPending} onClick={() => save.mutate()}>
              {submit}
            </Button>
          </div>
        </div>
      )}
    </>
  );
}
