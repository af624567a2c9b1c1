import { fstatSync, writeSync } from 'node:fs';
import { formatDiagnostic, type Diagnostic } from '@spillway/compiler';
import type { Colors } from 'picocolors/types.js';

const STDOUT = 1;
const STDERR = 2;

/** Whether standard error is a terminal. Making the stream is slow, so a file or a pipe is ruled out first. */
function isInteractive(): boolean {
  return fstatSync(STDERR).isCharacterDevice() && process.stderr.isTTY;
}

/** Loading the library opens standard output as a stream, which a job with nothing to report is spared. */
function colors(): Colors {
  const picocolors: typeof import('picocolors') = require('picocolors');
  return picocolors.createColors(!process.env.NO_COLOR && process.env.TERM !== 'dumb' && isInteractive());
}

function writeAll(descriptor: number, data: string | Uint8Array): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      const code = error instanceof Error && 'code' in error ? error.code : undefined;
      // The reader has seen all that it wants.
      if (code === 'EPIPE') return;
      if (code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

/** Writes to standard output, synchronously. */
export function print(data: string | Uint8Array): void {
  writeAll(STDOUT, data);
}

/** Writes to standard error, synchronously. */
export function printError(text: string): void {
  writeAll(STDERR, text);
}

type Severity = Diagnostic['severity'] | 'note';

function highlight(text: string, severity: Severity): string {
  const { bold, red, yellow, cyan } = colors();
  const paint = { error: red, warning: yellow, note: cyan }[severity];
  return text.replace(`${severity}:`, (word) => bold(paint(word)));
}

/** A message that has no place in the source. */
export function report(severity: Severity, message: string): void {
  printError(`${highlight(`spillway: ${severity}: ${message}`, severity)}\n`);
}

/** A message with its place, and its line if the source is at hand. */
export function reportDiagnostic(diagnostic: Diagnostic, source: string | Uint8Array | undefined): void {
  printError(`${highlight(formatDiagnostic(diagnostic, source), diagnostic.severity)}\n`);
}

/** Shows what is going on in one line of a terminal, and nothing anywhere else. An empty text clears the line. */
export function progress(text: string): void {
  if (isInteractive()) printError(`\r\x1b[K${text}`);
}
