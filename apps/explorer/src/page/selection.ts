/** What the reader has clicked, and so what is lit in every view. */
import { createContext } from 'preact';
import type { Line, Report } from '../model.js';

export interface Selection {
  readonly value?: string | undefined;
  /** The value is a variable of the source, and stands for all that it becomes: `i`, `i.1`, `i.2`. */
  readonly isVariable?: boolean;
  /** A line of the source. */
  readonly line?: number;
  /** The editor or the lines that it was made in, which stay where they are while the others scroll to it. */
  readonly origin?: object;
}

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

export function spotlightOn(selection: Selection, report: Report | undefined): Omit<Spotlight, 'select'> {
  const { value, isVariable, line } = selection;
  const values = new Set<string>();
  const sourceLines = new Set<number>(line ? [line] : []);
  if (value === undefined || report === undefined) return { selection, values, sourceLines };

  values.add(value);
  const lines = report.stages.flatMap((stage) => stage.lines);
  if (isVariable === true) for (const { defines } of lines) if (defines?.startsWith(`${value}.`)) values.add(defines);
  // Values that have been merged are one value from then on, whichever of them was clicked.
  const merged = new Set([...values].map((name) => report.heirs.get(name) ?? name));
  for (const [name, heir] of report.heirs) if (merged.has(heir)) values.add(name).add(heir);
  for (const { defines, source } of lines)
    if (source > 0 && defines !== undefined && values.has(defines)) sourceLines.add(source);
  return { selection, values, sourceLines };
}

/** The row to scroll to: where a lit value is first written, or else the first from the lit source line; or -1. */
export function firstLitRow(lines: readonly Line[], { values, selection }: Spotlight): number {
  const isLit = (value: string | undefined): boolean => value !== undefined && values.has(value);
  const row = lines.findIndex(({ defines, writes = {} }) => isLit(defines) || Object.values(writes).some(isLit));
  return row >= 0 || !selection.line ? row : lines.findIndex(({ source }) => source === selection.line);
}
