import { ActionIcon, VisuallyHidden } from '@mantine/core';
import { useClipboard } from '@mantine/hooks';
import { IconCheck, IconCopy } from '@tabler/icons-react';
import { Fragment, type ReactNode } from 'react';
import { Link } from 'react-router';
import { formatCount, formatTime, relativeTime } from '../wording/formats';
import { Notice } from './notice';
import type { Tone } from './tag';

export const NOTHING = <span className="muted">—</span>;

export function Time({
  at,
  otherwise = 'Never',
  exact,
}: {
  at: string | null;
  otherwise?: string;
  exact?: boolean;
}): ReactNode {
  if (!at) return <span className="muted">{otherwise}</span>;
  return (
    <time className="nowrap" dateTime={at} title={formatTime(at)}>
      {exact ? formatTime(at) : relativeTime(at)}
    </time>
  );
}

/** Terms and their values. One whose value is false is left out. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="facts">
      {Object.entries(facts).map(
        ([term, value]) =>
          value !== false && (
            <Fragment key={term}>
              <dt>{term}</dt>
              <dd>{value ?? NOTHING}</dd>
            </Fragment>
          ),
      )}
    </dl>
  );
}

export function Code({ children }: { children: string | null | undefined }): ReactNode {
  return children ? <code>{children}</code> : NOTHING;
}

export function Copyable({ label, value }: { label: string; value: string }): ReactNode {
  const { copy, copied, error } = useClipboard();
  return (
    <div role="group" aria-label={label}>
      <strong className="small">{label}</strong>
      <div className="copyable">
        <code>{value}</code>
        <ActionIcon variant="default" aria-label={`Copy ${label}`} onClick={() => copy(value)}>
          {copied ? <IconCheck size={16} color="var(--good)" /> : <IconCopy size={16} />}
        </ActionIcon>
      </div>
      <div role="status" className="muted small">
        {error
          ? 'This browser does not let the page copy. Select the text instead.'
          : copied && <VisuallyHidden>Copied</VisuallyHidden>}
      </div>
    </div>
  );
}

export function Secret(props: { label: string; value: string }): ReactNode {
  return (
    <>
      <Copyable {...props} />
      <Notice tone="warn">Copy it now. It is not shown again.</Notice>
    </>
  );
}

export function Json({ label, value }: { label: string; value: unknown }): ReactNode {
  return (
    <pre tabIndex={0} role="group" aria-label={label}>
      {typeof value === 'string' ? value : JSON.stringify(value, null, 2)}
    </pre>
  );
}

/** A count that takes its tone only when it is above zero. */
export function Stat({
  label,
  value,
  tone,
  to,
}: {
  label: string;
  value: number;
  tone?: Tone;
  to?: string;
}): ReactNode {
  const props = { className: 'panel stat', 'data-tone': value ? tone : undefined };
  const content = (
    <>
      <span className="muted small">{label}</span> <strong>{formatCount(value)}</strong>
    </>
  );
  return to ? (
    <Link to={to} {...props}>
      {content}
    </Link>
  ) : (
    <div role="group" aria-label={label} {...props}>
      {content}
    </div>
  );
}
