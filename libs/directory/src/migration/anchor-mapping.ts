import { anchorOf, MAX_ANCHOR_LENGTH, type Anchor, type Context } from '#libs/arbiter';
import { fail } from '../failures.js';
import { readTable } from '../transfer/table.js';
import type { MigrationInput } from './migration-schemas.js';

const COLUMNS: Record<string, string> = {
  from: 'from',
  old: 'from',
  oldanchor: 'from',
  to: 'to',
  new: 'to',
  newanchor: 'to',
};

function pairsIn(csv: string): { from: string; to: string }[] {
  return readTable(csv, (heading) => COLUMNS[heading.key], 'from, to').rows.map(
    ({ row, cells: { from, to }, fault }) => {
      if (!fault && from && to && Math.max(from.length, to.length) <= MAX_ANCHOR_LENGTH) return { from, to };
      throw fail(
        'invalid_file',
        `Row ${row}: ${fault ?? `from and to each need a value of at most ${MAX_ANCHOR_LENGTH} characters.`}`,
      );
    },
  );
}

/** An uploaded mapping, matched by the connection's present anchor rule. It finds erased leavers by their hash. */
export class AnchorMapping {
  private readonly byKey = new Map<string, { from: string; to: string; used: boolean }>();

  constructor(
    { mapping = [], mappingCsv }: Pick<MigrationInput, 'mapping' | 'mappingCsv'>,
    present: Context,
  ) {
    for (const pair of [...mapping, ...(mappingCsv ? pairsIn(mappingCsv) : [])]) {
      const anchor = anchorOf(pair.from, present);
      if (!anchor) continue;
      const earlier = this.byKey.get(anchor.key);
      if (earlier && earlier.to !== pair.to) {
        throw fail(
          'invalid_file',
          `The mapping sends "${pair.from}" both to "${earlier.to}" and to "${pair.to}".`,
        );
      }
      const entry = earlier ?? { ...pair, used: false };
      this.byKey.set(anchor.key, entry).set(anchor.erasedKey, entry);
    }
  }

  valueFor({ key }: Anchor): string | undefined {
    const entry = this.byKey.get(key);
    if (entry) entry.used = true;
    return entry?.to;
  }

  unused(): string[] {
    return [...new Set(this.byKey.values())].filter(({ used }) => !used).map(({ from }) => from);
  }
}
