import { Button, TextInput } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { Form } from '../ui/form';
import { CUSTOM_PREFIX } from '../wording/fields';

/** A mapping without its blank rows. */
export const filled = (mapping: Record<string, string>): Record<string, string> =>
  Object.fromEntries(
    Object.entries(mapping)
      .map(([name, value]) => [name, value.trim()])
      .filter(([, value]) => value),
  );

export function CustomField({ onAdd }: { onAdd: (name: string) => void }): ReactNode {
  const [name, setName] = useState('');
  const bare = name.trim().replace(CUSTOM_PREFIX, '');
  return (
    <Form onSubmit={() => (onAdd(CUSTOM_PREFIX + bare), setName(''))}>
      <div className="cluster" style={{ alignItems: 'end' }}>
        <TextInput
          flex={1}
          label="A custom field"
          description="For anything that the table lacks."
          placeholder="costCenter"
          value={name}
          onChange={(event) => setName(event.target.value)}
        />
        <Button type="submit" variant="default" disabled={!bare}>
          Add field
        </Button>
      </div>
    </Form>
  );
}
