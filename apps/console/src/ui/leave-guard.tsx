import { Button, Modal } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { useBlocker } from 'react-router';

/** The state of a navigation that follows a save, and so loses nothing. */
export const SAVED = 'saved';

/** Asks before the page is left. Mount it while there are unsaved changes. */
export function LeaveGuard(): ReactNode {
  const blocker = useBlocker(
    ({ currentLocation: from, nextLocation: to }) => from.pathname !== to.pathname && to.state !== SAVED,
  );
  useWindowEvent('beforeunload', (event) => event.preventDefault());
  return (
    <Modal
      opened={blocker.state === 'blocked'}
      onClose={() => blocker.reset?.()}
      title="Leave without saving?"
      zIndex={250}
    >
      <div className="stack">
        <p>Your changes on this page have not been saved.</p>
        <div className="cluster end">
          <Button variant="default" onClick={() => blocker.reset?.()}>
            Stay
          </Button>
          <Button color="red" onClick={() => blocker.proceed?.()}>
            Discard and leave
          </Button>
        </div>
      </div>
    </Modal>
  );
}
