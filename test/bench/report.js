const figure = (value) =>
  typeof value === 'number'
    ? value.toLocaleString('en', { maximumFractionDigits: value < 10 ? 2 : value < 100 ? 1 : 0 })
    : value;

/** Prints a Markdown table. */
export function table(title, head, rows) {
  const lines = [head, head.map(() => '---'), ...rows.map((row) => row.map(figure))];
  console.log(`\n## ${title}\n\n${lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`);
}

export const atLeast = (value, target) => [value, `≥ ${target}: ${value >= target ? 'met' : 'MISSED'}`];
export const atMost = (value, target) => [value, `≤ ${target}: ${value <= target ? 'met' : 'MISSED'}`];
