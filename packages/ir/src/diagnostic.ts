import { NO_LOCATION, sourceBytes, type Location, type Locations } from './source.js';

/** A message about the user's input. `line` and `column` count from 1 (columns in bytes), and are 0 when unknown. */
export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** Bad or unsupported input. Any other exception from the compiler is a fault of its own. */
export class CompileError extends Error {
  override readonly name = 'CompileError';

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map((diagnostic) => formatDiagnostic(diagnostic)).join('\n'));
  }
}

/** An error at a recorded location, ready to throw. */
export function errorAt(locations: Locations, location: Location, message: string): CompileError {
  const file = locations.files[location === NO_LOCATION ? 0 : locations.file(location)] ?? '';
  return new CompileError([
    { severity: 'error', message, file, line: locations.line(location), column: locations.column(location) },
  ]);
}

const NEWLINE = 10;
/** How many bytes of a long line are shown on each side of the caret. */
const CONTEXT = 100;

/** `file:line:column: error: message`, followed by the source line and a caret when `source` is given. */
export function formatDiagnostic(diagnostic: Diagnostic, source?: string | Uint8Array): string {
  const { file, line, column, severity, message } = diagnostic;
  const place = [file, line, column].filter(Boolean).join(':');
  const heading = `${place}${place && ': '}${severity}: ${message}`;
  if (source === undefined || line === 0) return heading;

  const bytes = sourceBytes(source);
  let start = 0;
  for (let skipped = 1; skipped < line; skipped++) {
    start = bytes.indexOf(NEWLINE, start) + 1;
    if (start === 0) return heading;
  }
  const newline = bytes.indexOf(NEWLINE, start);
  const end = newline < 0 ? bytes.length : newline;
  const caret = Math.min(start + Math.max(column - 1, 0), end);
  const before = printable(bytes.subarray(Math.max(start, caret - CONTEXT), caret));
  const after = printable(bytes.subarray(caret, Math.min(end, caret + CONTEXT))).trimEnd();
  return `${heading}\n${before}${after}\n${before.replace(/[^\t]/gu, ' ')}^`;
}

/** Control characters would act on the terminal, so they are shown as spaces. */
function printable(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes).replace(/[^\P{Cc}\t]/gu, ' ');
}
