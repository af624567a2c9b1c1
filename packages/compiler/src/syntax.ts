import type { MachineModule, Syntax } from '@spillway/mir';
import { opcodeName, opcodeNamed, registerNames } from '@spillway/x64';

/** x86-64's names, for printing and parsing machine IR; with a module, those of its symbols too. */
export function x64Syntax(module?: MachineModule): Syntax {
  return {
    registerNames,
    opcodeName,
    opcodeNamed: (name) => (opcodeNamed(name) < 0 ? undefined : opcodeNamed(name)),
    symbolName: (symbol) => module?.symbols[symbol]?.name,
  };
}
