import { join } from 'node:path';
import { allocatorNames } from '@spillway/compiler';
import { sourceBytes } from '@spillway/ir';
import { usageError } from '../errors.js';
import { readInput, writeOutput } from '../files.js';
import type { Invocation } from '../options/invocation.js';
import { stemOf, type Program } from '../program.js';
import { outputPath } from './build.js';

/** The place for a program, in the page that `apps/explorer` builds. */
const SLOT = /(?<=<script id="program" type="application\/json">)null/;

/** What is not UTF-8 is most likely in a Western code page. */
function decode(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('latin1').decode(bytes);
  }
}

/** Writes the explorer with the program in it. Errors in the program are for the page to show, where they can be mended. */
export function explore(program: Program, invocation: Invocation): void {
  const { level, pic, wholeProgram, interprocedural, disabled: disable } = invocation;
  const [allocator] = invocation.allocators;
  if (allocator !== undefined && !allocatorNames.includes(allocator))
    throw usageError(`the explorer has only the built-in allocators: ${allocatorNames.join(', ')}`);
  if (invocation.profileUse !== undefined || invocation.profileGenerate !== undefined)
    throw usageError('the explorer compiles without profiles');

  const [[part, [{ name, text, language = 'llvm' }]]] = program.groups;
  const source = { name, language, text: decode(sourceBytes(text)) };
  const settings = {
    level,
    allocator,
    registers: invocation.registers.at(0),
    disable,
    pic,
    wholeProgram,
    interprocedural,
  };
  // Without a `<`, nothing in the program can end the element that holds it.
  const data = JSON.stringify({ source, settings }).replaceAll('<', '\\u003c');
  const page = decode(readInput(join(import.meta.dirname, 'explorer.html')));
  writeOutput(
    outputPath(invocation, `${stemOf(part.file)}.html`),
    page.replace(SLOT, () => data),
  );
}
