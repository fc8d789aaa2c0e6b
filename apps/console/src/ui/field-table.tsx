import { Button } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { COMMON_FIELDS, CUSTOM_PREFIX, fieldLabel } from '../wording/fields';
import { Table, type Columns } from './table';

interface FieldTableProps {
  label: string;
  names: string[];
  /** Which of the rarer fields to show from the start. */
  inUse: (name: string) => boolean;
  columns: Columns<string>;
}

/** A row for each field. */
export function FieldTable({ label, names, inUse, columns }: FieldTableProps): ReactNode {
  const [all, { toggle }] = useDisclosure();
  const few = names.filter(
    (name) => COMMON_FIELDS.includes(name) || name.startsWith(CUSTOM_PREFIX) || inUse(name),
  );
  return (
    <>
      <Table
        label={label}
        rows={all ? names : few}
        columns={{ Field: (name) => <span className="name nowrap">{fieldLabel(name)}</span>, ...columns }}
      />
      {few.length < names.length && (
        <div className="row" style={{ paddingBlock: '0.5rem' }}>
          <Button
            variant="transparent"
            c="var(--accent)"
            size="compact-sm"
            px={0}
            aria-expanded={all}
            onClick={toggle}
          >
            {all ? 'Show fewer fields' : `Show all ${names.length} fields`}
          </Button>
        </div>
      )}
    </>
  );
}
