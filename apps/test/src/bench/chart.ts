// Draws ratios as bars that start at the peer's line: to the left is faster, to the right slower.
import { formatRatio, meansOf, ratiosOf, type Table } from './table.js';

const labelWidth = 130;
const panelWidth = 280;
const headerHeight = 52;
const rowHeight = 22;
/** The scale is logarithmic, so that twice as fast and twice as slow look alike. Longer bars are cut here. */
const longestBar = 75;

const style = `text { font: 12px system-ui, sans-serif; fill: #24292f }
.strong { font-weight: 600 } .paper { fill: #fff } line { stroke: #8c959f }
.faster { fill: #1f7a8c } .slower { fill: #d9822b }
@media (prefers-color-scheme: dark) { text { fill: #e6edf3 } .paper { fill: #0d1117 } }`;

function text(x: number, y: number, anchor: string, content: string, strong = false): string {
  const escaped = content.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<text x="${x}" y="${y}" text-anchor="${anchor}"${strong ? ' class="strong"' : ''}>${escaped}</text>`;
}

function bar(axis: number, row: number, ratio: number | undefined, strong: boolean): string {
  const y = headerHeight + row * rowHeight;
  const reach = Math.log2(ratio ?? 1) * longestBar;
  const length = Math.min(longestBar, Math.round(Math.abs(reach)));
  const [kind, x, label] =
    reach < 0
      ? ['faster', axis - length, text(axis - length - 5, y + 15, 'end', formatRatio(ratio), strong)]
      : ['slower', axis, text(axis + length + 5, y + 15, 'start', formatRatio(ratio), strong)];
  return `<rect class="${kind}" x="${x}" y="${y + 4}" width="${length}" height="14"/>${label}`;
}

/** One panel for each table's second column. The tables have the same rows. */
export function drawChart(tables: readonly Table[]): string {
  const names = [...tables[0].rows.map((row) => row.name), 'geometric mean'];
  const last = names.length - 1;
  const width = labelWidth + tables.length * panelWidth;
  const height = headerHeight + names.length * rowHeight + 12;
  const labels = names.map((name, row) => text(12, headerHeight + row * rowHeight + 15, 'start', name, row === last));
  const panels = tables.flatMap((table, index) => {
    const axis = labelWidth + (index + 0.5) * panelWidth;
    const ratios = [...table.rows.map((row) => ratiosOf(row.values)[1]), meansOf(table)[1]];
    return [
      text(axis, 22, 'middle', table.columns[1], true),
      text(axis, 40, 'middle', `run time against ${table.columns[0]}`),
      ...ratios.map((ratio, row) => bar(axis, row, ratio, row === last)),
      `<line x1="${axis}" x2="${axis}" y1="${headerHeight}" y2="${height - 12}"/>`,
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">`,
    '<title>Run time of each benchmark, as a ratio to its peer. Lower is faster.</title>',
    `<style>${style}</style>`,
    `<rect class="paper" width="${width}" height="${height}"/>`,
    ...labels,
    ...panels,
    '</svg>\n',
  ].join('\n');
}
