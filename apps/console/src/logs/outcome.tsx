import type { ReactNode } from 'react';
import { SelectFilter } from '../ui/filters';

export type Outcome = 'accepted' | 'refused';

/** How often an open log looks for new entries. */
export const LOG_REFRESH_MS = 10_000;

export function OutcomeFilter(): ReactNode {
  return (
    <SelectFilter
      name="outcome"
      label="Outcome"
      options={{ '': 'Any outcome', accepted: 'Accepted', refused: 'Refused' }}
    />
  );
}
