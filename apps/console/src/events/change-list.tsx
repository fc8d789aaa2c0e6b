import type { ReactNode } from 'react';
import type { Changes } from '../api/types';
import { fieldLabel } from '../wording/fields';
import { formatValue } from '../wording/formats';

const LONGEST = 120;

function brief(value: unknown): string {
  const text = formatValue(value);
  return text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text;
}

export function ChangeList({ changes, most = Infinity }: { changes: Changes; most?: number }): ReactNode {
  const entries = Object.entries(changes);
  return (
    <div className="small wraps">
      {entries.slice(0, most).map(([name, { from, to }]) => (
        <p key={name}>
          <span className="muted">
            {fieldLabel(name)}: {brief(from)} →
          </span>{' '}
          {brief(to)}
        </p>
      ))}
      {entries.length > most && <p className="muted">and {entries.length - most} more</p>}
    </div>
  );
}
