/** Figures side by side. The first column is the peer, which the others are ratios to. */
export interface Table {
  title: string;
  unit: 'ms' | 'bytes' | 'MB' | 'k';
  columns: string[];
  /** A value is missing where a build or a run failed. */
  rows: { name: string; values: (number | undefined)[] }[];
  /** `ratios` ends in their geometric mean; `figures` gives each figure beside its ratio; `totals` also sums them. */
  style: 'ratios' | 'figures' | 'totals';
  /** Whether the chart shows it. */
  charted?: boolean;
}

export function ratiosOf(values: readonly (number | undefined)[]): (number | undefined)[] {
  const [peer] = values;
  return values.map((value) => (value === undefined || peer === undefined ? undefined : value / peer));
}

/** Folds each column, but none that lacks a value: leaving out a failed program would flatter the rest. */
function foldColumns(
  table: Table,
  rows: readonly (number | undefined)[][],
  fold: (column: number[]) => number,
): (number | undefined)[] {
  return table.columns.map((_, index) => {
    const column = rows.map((row) => row[index]).filter((value) => value !== undefined);
    return column.length === rows.length ? fold(column) : undefined;
  });
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** The geometric mean of each column's ratios. */
export function meansOf(table: Table): (number | undefined)[] {
  const ratios = table.rows.map((row) => ratiosOf(row.values));
  return foldColumns(table, ratios, (column) => Math.exp(sum(column.map(Math.log)) / column.length));
}

export function formatRatio(ratio: number | undefined): string {
  return ratio === undefined ? 'failed' : `${ratio.toFixed(2)} ×`;
}

export function toMarkdown(table: Table): string {
  const cells = (values: readonly (number | undefined)[]): string[] =>
    ratiosOf(values).map((ratio, index) => {
      const value = values[index];
      if (value === undefined) return 'failed';
      const figure = `${Math.round(value).toLocaleString('en')} ${table.unit}`;
      if (index === 0 || ratio === undefined) return figure;
      return table.style === 'ratios' ? formatRatio(ratio) : `${figure} (${formatRatio(ratio)})`;
    });

  const lines = [['Program', ...table.columns], ...table.rows.map((row) => [row.name, ...cells(row.values)])];
  if (table.style !== 'figures') lines.push(['**Geometric mean**', '', ...meansOf(table).slice(1).map(formatRatio)]);
  if (table.style === 'totals') {
    const values = table.rows.map((row) => row.values);
    lines.push(['**Total**', ...cells(foldColumns(table, values, sum))]);
  }

  const widths = lines[0].map((_, index) => Math.max(3, ...lines.map((line) => line[index].length)));
  const rule = widths.map((width, index) => (index === 0 ? '-'.repeat(width) : `${'-'.repeat(width - 1)}:`));
  const align = (cell: string, index: number): string =>
    index === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[index]);
  const body = [lines[0], rule, ...lines.slice(1)].map((line) => `| ${line.map(align).join(' | ')} |`);
  return `### ${table.title}\n\n${body.join('\n')}\n`;
}
