import { IconCheck } from '@tabler/icons-react';
import type { ReactNode } from 'react';

export type Tone = 'quiet' | 'accent' | 'good' | 'warn' | 'bad';

export function Tag({ tone = 'quiet', children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return (
    <span className="tag" data-tone={tone}>
      {children}
    </span>
  );
}

export function Initials({ name, square }: { name: string; square?: boolean }): ReactNode {
  const letters = name.split('@')[0]!.match(/(?<![\p{L}\p{M}\p{N}'’])[\p{L}\p{N}]/gu) ?? [];
  return (
    <span className={square ? 'token square' : 'token'} data-tone={square ? 'accent' : 'quiet'} aria-hidden>
      {letters.slice(0, 2).join('').toUpperCase()}
    </span>
  );
}

/** The number of a step, or a tick once it is done. */
export function StepMark({
  number,
  done,
  current,
}: {
  number: number;
  done: boolean;
  current?: boolean;
}): ReactNode {
  return (
    <span className="token" data-tone={done ? 'good' : current ? 'accent' : 'quiet'}>
      {done ? <IconCheck size={15} stroke={2.5} role="img" aria-label="Done:" /> : number}
    </span>
  );
}
