import { Checkbox, NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Connection } from '../api/types';
import { FieldTable } from '../ui/field-table';
import { optionsOf } from '../ui/filters';
import { Panel } from '../ui/page';
import { Tag } from '../ui/tag';
import { fieldLabel, fieldsOf } from '../wording/fields';
import { defaultSide, SIDES, type Side } from '../wording/owners';
import type { DraftProps } from './draft';

export function FieldOwners({
  draft,
  change,
  connection,
}: DraftProps & { connection: Connection }): ReactNode {
  const { fields, requiredFields } = draft;
  const usual = defaultSide(draft.lifecycleOwner);
  const saved = connection.policy;
  const required = Object.fromEntries(saved.requiredFields.map((name) => [name, true]));

  function setOwner(name: string, side: string): void {
    const { [name]: _earlier, ...others } = fields;
    change({ fields: side ? { ...others, [name]: side as Side } : others });
  }

  function setRequired(name: string, on: boolean): void {
    change({
      requiredFields: on ? [...requiredFields, name] : requiredFields.filter((each) => each !== name),
    });
  }

  return (
    <Panel
      flush
      title="Whose value wins for each field?"
      description="Each field has one owner, so SCIM and sign-in never overwrite each other. Until the owner has said anything about a person, the other side stands in. An admin’s override beats both."
    >
      <FieldTable
        label="Field owners"
        names={fieldsOf(
          ['groups'],
          connection.attributes,
          connection.scim.attributes,
          saved.fields,
          required,
        )}
        inUse={(name) => name in saved.fields || name in required || name in fields}
        columns={{
          Owner: (name) => (
            <div className="cluster">
              <NativeSelect
                size="xs"
                w="11rem"
                aria-label={`Owner of ${fieldLabel(name)}`}
                value={fields[name] ?? ''}
                data={optionsOf({
                  '': `Default (${SIDES[usual]})`,
                  scim: 'Always SCIM',
                  signIn: 'Always sign-in',
                })}
                onChange={(event) => setOwner(name, event.target.value)}
              />
              {(fields[name] ?? usual) !== usual && <Tag tone="accent">Exception</Tag>}
            </div>
          ),
          'Required when a sign-in creates the account': (name) =>
            name !== 'groups' && (
              <Checkbox
                size="xs"
                aria-label={`Require ${fieldLabel(name)}`}
                checked={requiredFields.includes(name)}
                onChange={(event) => setRequired(name, event.target.checked)}
              />
            ),
        }}
      />
    </Panel>
  );
}
