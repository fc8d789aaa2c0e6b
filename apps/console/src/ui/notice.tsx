import { Button } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import { IconAlertCircle, IconAlertTriangle, IconCircleCheck, IconInfoCircle } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { ApiError } from '../api/client';
import type { Tone } from './tag';

const ICONS = {
  quiet: IconInfoCircle,
  accent: IconInfoCircle,
  good: IconCircleCheck,
  warn: IconAlertTriangle,
  bad: IconAlertCircle,
};

interface NoticeProps {
  tone?: Tone;
  title?: string;
  action?: ReactNode;
  role?: 'alert' | 'status';
  children?: ReactNode;
}

export function Notice({ tone = 'accent', title, action, role, children }: NoticeProps): ReactNode {
  const Glyph = ICONS[tone];
  return (
    <div className="notice" data-tone={tone} role={role}>
      <Glyph size={18} aria-hidden />
      <div className="spread">
        <div>
          {title && <strong>{title}</strong>}
          <div>{children}</div>
        </div>
        {action}
      </div>
    </div>
  );
}

export function Problem({ error, retry }: { error: Error | null; retry?: () => unknown }): ReactNode {
  if (!error) return null;
  const { problem, status } = error instanceof ApiError ? error : { problem: undefined, status: 0 };
  const mayPass = status === 0 || status === 429 || status >= 500;
  const action = retry && mayPass && (
    <Button size="xs" variant="default" onClick={() => void retry()}>
      Try again
    </Button>
  );
  return (
    <Notice tone="bad" role="alert" action={action}>
      {problem?.errors?.length
        ? problem.errors.map(({ path, message }, index) => (
            <p key={index}>
              {path && (
                <>
                  <code>{path}</code>:{' '}
                </>
              )}
              {message}
            </p>
          ))
        : error.message}
    </Notice>
  );
}

/** For a failure that has no form to appear in. */
export function announceFailure(error: Error): void {
  notifications.show({ color: 'red', title: 'That did not work', message: error.message, autoClose: 12_000 });
}
