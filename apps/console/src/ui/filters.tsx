import { Button, NativeSelect, TextInput } from '@mantine/core';
import { useDebouncedCallback } from '@mantine/hooks';
import { IconSearch, IconX } from '@tabler/icons-react';
import { useEffect, useRef, type ReactNode } from 'react';
import { useSearchParams } from 'react-router';

/** A value kept in the address, so that a filtered list can be linked to and returned to. */
export function useFilter<Value extends string = string>(
  name: string,
): [Value | undefined, (value?: string | null) => void] {
  const [params, setParams] = useSearchParams();
  function set(value?: string | null): void {
    const next = new URLSearchParams(location.search);
    if (value) next.set(name, value);
    else next.delete(name);
    setParams(next, { replace: true, preventScrollReset: true, flushSync: true });
  }
  return [(params.get(name) || undefined) as Value | undefined, set];
}

export function SearchFilter({ name = 'q', label }: { name?: string; label: string }): ReactNode {
  const [value = '', set] = useFilter(name);
  const input = useRef<HTMLInputElement>(null);
  const setSoon = useDebouncedCallback(set, 250);
  // The address leads, except while someone types.
  useEffect(() => {
    if (input.current && input.current !== document.activeElement) input.current.value = value;
  }, [value]);
  return (
    <TextInput
      ref={input}
      type="search"
      aria-label={label}
      placeholder={label}
      defaultValue={value}
      maxLength={100}
      leftSection={<IconSearch size={16} aria-hidden />}
      flex="1 1 14rem"
      maw="24rem"
      onChange={(event) => setSoon(event.target.value.trim())}
    />
  );
}

export const optionsOf = (labels: Record<string, string>): { value: string; label: string }[] =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));

/** The option with the empty key is the default. */
export function SelectFilter({
  name,
  label,
  options,
}: {
  name: string;
  label: string;
  options: Record<string, string>;
}): ReactNode {
  const [value = '', set] = useFilter(name);
  return (
    <NativeSelect
      aria-label={label}
      data={optionsOf(options)}
      value={value}
      onChange={(event) => set(event.target.value)}
    />
  );
}

/** A filter that only a link sets. It shows while it is set, and a click removes it. */
export function LinkedFilter({ name, children }: { name: string; children: ReactNode }): ReactNode {
  const [value, set] = useFilter(name);
  return (
    value && (
      <Button
        variant="default"
        radius="xl"
        rightSection={<IconX size={14} role="img" aria-label="(remove filter)" />}
        onClick={() => set(null)}
      >
        {children}
      </Button>
    )
  );
}
