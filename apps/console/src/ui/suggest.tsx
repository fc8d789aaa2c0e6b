import { TextInput, type TextInputProps } from '@mantine/core';
import { useId, type ReactNode } from 'react';

/** A text field with suggestions, which the browser draws. */
export function Suggest({
  options,
  onChange,
  ...input
}: Omit<TextInputProps, 'onChange'> & { options: string[]; onChange: (value: string) => void }): ReactNode {
  const id = useId();
  return (
    <>
      <TextInput
        {...input}
        list={id}
        autoComplete="off"
        spellCheck={false}
        onChange={(event) => onChange(event.target.value)}
      />
      <datalist id={id}>
        {[...new Set(options)].map((option) => (
          <option key={option} value={option} />
        ))}
      </datalist>
    </>
  );
}
