import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { Schemas } from '../api/types';
import { Table, type Columns } from '../ui/table';
import { Code } from '../ui/values';
import { formatCount } from '../wording/formats';

interface ExamplesProps<Example> {
  label: string;
  tally: { count: number; examples: Example[] };
  /** In place of the anchor. */
  columns?: Columns<Example>;
  /** For a page with unsaved work. */
  newTab?: boolean;
}

/** The first few of the people whom a report has counted. */
export function Examples<Example extends Schemas['PersonExample']>({
  label,
  tally: { count, examples },
  columns,
  newTab,
}: ExamplesProps<Example>): ReactNode {
  return (
    <>
      <Table<Example>
        label={label}
        rows={examples}
        columns={{
          Person: ({ userId, email, anchor }) => (
            <Link className="name" to={`/people/${userId}`} target={newTab ? '_blank' : undefined}>
              {email ?? anchor ?? 'Erased person'}
            </Link>
          ),
          ...(columns ?? { Anchor: ({ anchor }) => <Code>{anchor}</Code> }),
        }}
      />
      {count > examples.length && (
        <p className="row muted small">
          The first {examples.length} of {formatCount(count)}.
        </p>
      )}
    </>
  );
}
