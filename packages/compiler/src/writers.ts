import { ElfWriter } from '@spillway/emit-elf';
import { NasmError, NasmWriter } from '@spillway/emit-nasm';
import { CompileError } from '@spillway/ir';
import { printModule, type MachineFunction, type MachineModule } from '@spillway/mir';
import { freestandingWriter } from './freestanding.js';
import type { CompileOptions } from './options.js';
import { x64Syntax } from './syntax.js';

/** Takes finished functions, and makes the output of them. */
export interface Writer {
  addFunction(fn: MachineFunction): number;
  finish(): Uint8Array;
}

function machineIrWriter(module: MachineModule): Writer {
  const functions: MachineFunction[] = [];
  return {
    addFunction(fn) {
      functions.push(fn);
      return 0;
    },
    finish: () => new TextEncoder().encode(printModule(module, functions, x64Syntax(module))),
  };
}

/** What NASM has no way to say is the input's fault, like anything else that cannot be compiled. */
function nasmWriter(module: MachineModule, options: CompileOptions): Writer {
  const refusing = <Result>(work: () => Result): Result => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof NasmError)) throw error;
      throw new CompileError([{ severity: 'error', message: error.message, file: module.name, line: 0, column: 0 }]);
    }
  };
  const writer = refusing(() => new NasmWriter(module, options));
  return { addFunction: (fn) => refusing(() => writer.addFunction(fn)), finish: () => refusing(() => writer.finish()) };
}

/** The writer for the output that the options ask for. */
export function writerFor(module: MachineModule, options: CompileOptions): Writer {
  if (options.output === 'mir') return machineIrWriter(module);
  const writer = options.output === 'nasm' ? nasmWriter(module, options) : new ElfWriter(module, options);
  return options.freestanding === true ? freestandingWriter(writer, module, options) : writer;
}
