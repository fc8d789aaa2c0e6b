import type { ReactNode } from 'react';
import type { User } from '../api/types';
import { Tag, type Tone } from '../ui/tag';
import { sentenceCase } from '../wording/formats';

const TONES: Record<User['status'], Tone> = {
  active: 'good',
  suspended: 'bad',
  staged: 'accent',
  deleted: 'quiet',
};

export const nameOf = ({ displayName, givenName, familyName, email, anchor }: User): string =>
  displayName || [givenName, familyName].filter(Boolean).join(' ') || email || anchor || 'Erased person';

export function PersonStatus({ status }: { status: User['status'] }): ReactNode {
  return <Tag tone={TONES[status]}>{sentenceCase(status)}</Tag>;
}
