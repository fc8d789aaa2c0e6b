import type { ReactNode } from 'react';
import { Table } from '../ui/table';
import { formatCount } from '../wording/formats';

interface Bucket {
  at: string;
  accepted: number;
  refused: number;
}

export type Interval = 'hour' | 'day';

const [TOP, PLOT, AXIS] = [8, 132, 22];
/** The share of the width, in percent, that the scale's labels take. */
const GUTTER = 9;
const LABELS = 5;

/** The top of the scale: a round, even number, so that the middle line has a whole label too. */
function ceilingOf(most: number): number {
  const unit = 10 ** Math.floor(Math.log10(Math.max(most, 1)));
  return [1, 2, 4, 6, 8, 10].map((step) => step * unit).find((top) => top >= Math.max(most, 2))!;
}

// Days are counted in UTC, so they are named in UTC.
const labelOf = (at: string, interval: Interval): string =>
  new Date(at).toLocaleString(
    undefined,
    interval === 'day'
      ? { month: 'short', day: 'numeric', timeZone: 'UTC' }
      : { hour: 'numeric', minute: '2-digit' },
  );

function Total({ kind, count }: { kind: 'accepted' | 'refused'; count: number }): ReactNode {
  return (
    <span>
      <svg width={10} height={10} aria-hidden>
        <rect className={kind} width={10} height={10} rx={2} />
      </svg>{' '}
      <strong>{formatCount(count)}</strong> <span className="muted">{kind}</span>
    </span>
  );
}

export function TrafficChart({
  label,
  buckets,
  interval,
}: {
  label: string;
  buckets: Bucket[];
  interval: Interval;
}): ReactNode {
  const sum = (kind: 'accepted' | 'refused'): number =>
    buckets.reduce((total, bucket) => total + bucket[kind], 0);
  const top = ceilingOf(Math.max(0, ...buckets.map(({ accepted, refused }) => accepted + refused)));
  // One refusal among thousands must still be seen.
  const heightOf = (count: number): number => (count ? Math.max(2, (count / top) * PLOT) : 0);
  const slot = (100 - GUTTER) / buckets.length;
  const every = Math.ceil(buckets.length / LABELS);
  const compact = new Intl.NumberFormat(undefined, { notation: 'compact' });

  return (
    <figure className="chart stack" style={{ gap: '0.75rem' }}>
      <figcaption className="cluster" style={{ columnGap: '1.25rem' }}>
        <Total kind="accepted" count={sum('accepted')} />
        <Total kind="refused" count={sum('refused')} />
      </figcaption>
      <svg
        width="100%"
        height={TOP + PLOT + AXIS}
        role="img"
        aria-label={`${label} by ${interval}: ${sum('accepted')} accepted, ${sum('refused')} refused`}
      >
        {[0, top / 2, top].map((count) => (
          <g key={count} transform={`translate(0 ${TOP + PLOT * (1 - count / top)})`}>
            <line x1={`${GUTTER}%`} x2="100%" />
            <text x={`${GUTTER - 2}%`} dy="0.32em" textAnchor="end">
              {compact.format(count)}
            </text>
          </g>
        ))}
        {buckets.map(({ at, accepted, refused }, index) => {
          const bar = { x: `${GUTTER + slot * (index + 0.18)}%`, width: `${slot * 0.64}%`, rx: 1.5 };
          const y = TOP + PLOT - heightOf(accepted);
          return (
            <g key={at}>
              <title>{`${labelOf(at, interval)}: ${accepted} accepted, ${refused} refused`}</title>
              <rect className="accepted" {...bar} y={y} height={heightOf(accepted)} />
              <rect className="refused" {...bar} y={y - heightOf(refused) - 1} height={heightOf(refused)} />
              {index % every === 0 && index < buckets.length - 1 && (
                <text x={`${GUTTER + slot * (index + 0.5)}%`} y={TOP + PLOT + 16} textAnchor="middle">
                  {labelOf(at, interval)}
                </text>
              )}
            </g>
          );
        })}
        {sum('accepted') + sum('refused') === 0 && (
          <text className="none" x={`${50 + GUTTER / 2}%`} y={TOP + PLOT * 0.8} textAnchor="middle">
            Nothing in this period
          </text>
        )}
      </svg>{' '}
      <details className="small">
        <summary>Show as a table</summary>
        <Table
          label={label}
          rows={buckets}
          columns={{
            From: ({ at }) => labelOf(at, interval),
            Accepted: ({ accepted }) => formatCount(accepted),
            Refused: ({ refused }) => formatCount(refused),
          }}
        />
      </details>
    </figure>
  );
}
