/** What the reader has clicked, and so what is lit in every view. */
import { createContext } from 'preact';
import type { Line, Report } from '../model.js';

/** What the reader has pointed at. */
export interface Selection {
  readonly value?: string | undefined;
  /** The value is a variable of the source, and stands for all that it becomes: `i`, `i.1`, `i.2`. */
  readonly isVariable?: boolean;
  /** A line of the source. */
  readonly line?: number;
  /** The editor or the lines that it was made in, which stay where they are while the others scroll to it. */
  readonly origin?: object;
}

/** All that a selection lights up, in every view. */
export interface Spotlight {
  readonly selection: Selection;
  readonly values: ReadonlySet<string>;
  /** The lines of the source that define those values. */
  readonly sourceLines: ReadonlySet<number>;
  readonly select: (selection: Selection) => void;
}

export const SpotlightContext = createContext<Spotlight>({
  selection: {},
  values: new Set(),
  sourceLines: new Set(),
  select: () => {},
});

/** What follows a variable's name in those of its values. TinyC calls a parameter's incoming value `count.in`. */
const VERSION = /^(?:\.(?:\d+|in))+$/;

export function spotlightOn(selection: Selection, report: Report | undefined): Omit<Spotlight, 'select'> {
  const { value, isVariable, line } = selection;
  const values = new Set<string>();
  const sourceLines = new Set<number>(line ? [line] : []);
  if (value === undefined || report === undefined) return { selection, values, sourceLines };

  values.add(value);
  const lines = report.stages.flatMap((stage) => stage.lines);
  const isVersion = (name: string): boolean => name.startsWith(value) && VERSION.test(name.slice(value.length));
  if (isVariable === true) for (const { defines } of lines) if (defines && isVersion(defines)) values.add(defines);
  // A register that values were merged into stands for them all.
  for (const [name, heir] of report.heirs) if (heir === value) values.add(name);
  const definitions = lines.filter(({ defines, source }) => source > 0 && defines !== undefined && values.has(defines));
  // Phis, and the machine's copies for them, have the line where paths join, which says little.
  const written = definitions.filter(({ id, text }) => id === undefined && !text.includes(' = phi '));
  for (const { source } of written.length > 0 ? written : definitions) sourceLines.add(source);
  for (const [name, heir] of report.heirs) if (values.has(name)) values.add(heir);
  return { selection, values, sourceLines };
}

/** The row to scroll to: where a lit value is first written, or else the first from the lit source line; or -1. */
export function firstLitRow(lines: readonly Line[], { values, selection }: Spotlight): number {
  const isLit = (value: string | undefined): boolean => value !== undefined && values.has(value);
  const row = lines.findIndex(({ defines, writes = {} }) => isLit(defines) || Object.values(writes).some(isLit));
  return row >= 0 || !selection.line ? row : lines.findIndex(({ source }) => source === selection.line);
}
