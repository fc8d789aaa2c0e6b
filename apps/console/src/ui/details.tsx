import { Drawer } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import type { ReactNode } from 'react';

/** A row's name, which opens the whole of it at the side. */
export function Details({
  label,
  title,
  children,
}: {
  label: ReactNode;
  title: string;
  children: ReactNode;
}): ReactNode {
  const [opened, { open, close }] = useDisclosure();
  return (
    <>
      <button type="button" className="name" aria-haspopup="dialog" onClick={open}>
        {label}
      </button>
      <Drawer opened={opened} onClose={close} title={title} position="right" size="48rem">
        <div className="stack">{children}</div>
      </Drawer>
    </>
  );
}
