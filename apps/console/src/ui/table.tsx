import { Button, VisuallyHidden } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Pages } from '../api/reads';
import { Loaded } from './loaded';

/** Headings and their cells. The column `Actions` stands at the right, and only screen readers get its heading. */
export type Columns<Row> = Record<string, ((row: Row) => ReactNode) | false>;

interface TableProps<Row> {
  label: string;
  columns: Columns<Row>;
}

const keyOf = (row: unknown, index: number): string | number => (row as { id?: string }).id ?? index;

export function Table<Row>({ label, rows, columns }: TableProps<Row> & { rows: readonly Row[] }): ReactNode {
  const shown = Object.entries(columns).flatMap(([heading, cell]) => (cell ? [{ heading, cell }] : []));
  return (
    <div className="scrolls" tabIndex={0} role="group" aria-label={label}>
      <table aria-label={label}>
        <thead>
          <tr>
            {shown.map(({ heading }) => (
              <th key={heading} scope="col">
                {heading === 'Actions' ? <VisuallyHidden>{heading}</VisuallyHidden> : heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={keyOf(row, index)}>
              {shown.map(({ heading, cell }) => (
                <td key={heading} data-heading={heading === 'Actions' ? undefined : heading}>
                  <div className={heading === 'Actions' ? 'cluster end' : undefined}>{cell(row)}</div>
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

interface ListProps<Row> {
  pages: Pages<Row>;
  empty: ReactNode;
}

/** A list from the API in each of its states: loading, failed, empty, and with more to come. */
export function List<Row>({
  pages,
  empty,
  children,
}: ListProps<Row> & { children: (rows: Row[]) => ReactNode }): ReactNode {
  return (
    <>
      <Loaded query={pages}>{(rows) => (rows.length ? children(rows) : empty)}</Loaded>
      {pages.more && (
        <div className="row" style={{ textAlign: 'center' }}>
          <Button size="xs" variant="default" loading={pages.more.loading} onClick={pages.more.load}>
            Show more
          </Button>
        </div>
      )}
    </>
  );
}

export function PagedTable<Row>({ pages, empty, ...table }: TableProps<Row> & ListProps<Row>): ReactNode {
  return (
    <List pages={pages} empty={empty}>
      {(rows) => <Table rows={rows} {...table} />}
    </List>
  );
}
