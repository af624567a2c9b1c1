import type { Module } from '@spillway/ir';
import { checkProgram } from './check/declarations.js';
import { lowerProgram } from './lower/program.js';
import { parseProgram } from './parse/statements.js';
import { SourceFile } from './source-file.js';

/** How to read a program. */
export interface ParseOptions {
  /** The name that diagnostics and locations give the text. */
  readonly fileName?: string | undefined;
  /** Names values and blocks after the source, for people to read. */
  readonly keepNames?: boolean | undefined;
}

/** Compiles TinyC to a module. Throws one `CompileError` with all the syntax errors, or else with all the type errors. */
export function parseTinyC(text: string | Uint8Array, options: ParseOptions = {}): Module {
  const source = new SourceFile(options.fileName ?? '<input>', text);
  const declarations = parseProgram(source);
  source.stopIfWrong();
  const program = checkProgram(declarations, source);
  source.stopIfWrong();
  return lowerProgram(program, source, options.keepNames ?? false);
}
