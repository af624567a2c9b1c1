// The compiler adds calls of C functions that the program never named, and whose names it may have used for other things.
import { errorAt } from './diagnostic.js';
import type { GlobalSymbol, Module } from './module.js';
import type { Signature } from './signature.js';

/**
 * An exported variable cannot give up its name, and a call would jump into it.
 * @internal
 */
export function refuseVariableNamed(name: string, module: Module): void {
  const symbol = module.find(name);
  if (!symbol?.isPlainData) return;
  const message = `'${name}' is a variable, but this program's code must call the C function of that name; rename it`;
  throw errorAt(module.locations, symbol.location, message);
}

/**
 * Declares a function of the C library or libgcc. An internal symbol of the program that has its name gives it up.
 * @internal
 */
export function declareLibraryFunction(module: Module, name: string, signature: Signature): GlobalSymbol {
  const namesake = module.find(name);
  if (namesake?.isInternal) module.rename(namesake, module.freshName(name));
  refuseVariableNamed(name, module);
  return module.declareFunction(name, signature);
}
