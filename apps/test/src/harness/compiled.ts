import { compile, type CompileOptions, type Source } from '@spillway/compiler';
import type { MachineFunction } from '@spillway/mir';
import type { Program } from './record.js';

/** Compiles a source file, keeping each function as it was emitted. */
export function compiledProgram(source: Source, options: CompileOptions = {}): Program {
  const functions: MachineFunction[] = [];
  const { bytes } = compile(source, {
    ...options,
    observe({ pass, mir }): void {
      if (pass === 'emit' && mir !== undefined) functions.push(mir);
    },
  });
  return { object: bytes, functions };
}
