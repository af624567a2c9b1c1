import { i64, type Module } from '@spillway/ir';
import type { Program } from '../check/tree.js';
import { voidType } from '../check/types.js';
import type { SourceFile } from '../source-file.js';
import { planCall } from './abi.js';
import { FunctionBuilder } from './function-builder.js';
import { BodyLowering } from './statements.js';
import { Symbols } from './symbols.js';

/** Turns a checked program into a module. */
export function lowerProgram({ globals, definitions }: Program, source: SourceFile, keepsNames: boolean): Module {
  const symbols = new Symbols(source);
  // Functions are emitted in the order of their symbols, which should be that of their definitions.
  for (const { global } of definitions) symbols.of(global);
  for (const global of globals) if (global.type.kind !== 'function') symbols.defineVariable(global);
  for (const definition of definitions) {
    const { name } = symbols.of(definition.global);
    const { result, parameters } = definition.type;
    const { signature } = planCall(result, parameters, parameters.length, false);
    // Whatever calls `main` wants an exit status.
    const givesStatus = name === 'main' && result === voidType;
    const fn = symbols.module.defineFunction(name, givesStatus ? { ...signature, result: i64 } : signature);
    new BodyLowering(new FunctionBuilder(fn, symbols, keepsNames), definition).run();
  }
  return symbols.module;
}
