import type { ReactNode } from 'react';
import mark from '../theme/mark.svg';

export function Logo(): ReactNode {
  return (
    <span className="logo">
      <img src={mark} alt="" width={28} height={28} />
      Kedge
    </span>
  );
}
