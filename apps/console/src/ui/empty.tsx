import type { Icon } from '@tabler/icons-react';
import type { ReactNode } from 'react';

export function Empty({
  icon: Glyph,
  title,
  action,
  children,
}: {
  icon: Icon;
  title: string;
  action?: ReactNode;
  children?: ReactNode;
}): ReactNode {
  return (
    <div className="empty">
      <span className="token" data-tone="accent">
        <Glyph size={22} stroke={1.6} aria-hidden />
      </span>
      <strong>{title}</strong>
      <p className="muted">{children}</p>
      {action && <div style={{ marginTop: '0.625rem' }}>{action}</div>}
    </div>
  );
}
