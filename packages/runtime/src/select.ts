import { parseLlvm } from '@spillway/front-llvm';
import { parseTinyC } from '@spillway/front-tinyc';
import { NO_LOCATION, NO_VALUE, ENTRY, type Module } from '@spillway/ir';
import { PRIVATE_SYSCALL, START_PROGRAM } from './machine-functions.js';
import type { Part } from './part.js';
import { constants } from './parts/constants.js';
import { decimal } from './parts/decimal.js';
import { exponentials } from './parts/exponentials.js';
import { exactMaths } from './parts/floats.js';
import { fusedMultiplyAdd } from './parts/fma.js';
import { fractions } from './parts/fractions.js';
import { borrowedHeap, heap } from './parts/heap.js';
import { inverseTrigonometry } from './parts/inverse-trigonometry.js';
import { logarithms } from './parts/logarithms.js';
import { memory } from './parts/memory.js';
import { format, variadics } from './parts/printf.js';
import { realConversions } from './parts/real-conversions.js';
import { reals } from './parts/reals.js';
import { series } from './parts/series.js';
import { start } from './parts/start.js';
import { streams } from './parts/streams.js';
import { strings } from './parts/strings.js';
import { system } from './parts/system.js';
import { trigonometry } from './parts/trigonometry.js';
import { wideIntegers } from './parts/wide-integers.js';

// prettier-ignore
const partsBesidesHeap: readonly Part[] = [
  start, system, streams, variadics, format, decimal, memory, strings, wideIntegers,
  ...exactMaths, fractions, fusedMultiplyAdd,
  reals, realConversions, constants, series, ...exponentials, ...logarithms, ...trigonometry, ...inverseTrigonometry,
];

/** A program's own definition of one of these changes what the runtime does, so it must stay exported. */
export const replaceableNames: readonly string[] = ['_start', 'malloc', 'free'];

function partsFor(defines: (name: string) => boolean): Part[] {
  return [...partsBesidesHeap, defines('malloc') ? borrowedHeap : heap];
}

const words = (text: string = ''): string[] => text.match(/\S+/g) ?? [];

/** What the runtime offers to a program. `defines` says which functions the program has of its own. */
export function runtimeNames(defines: (name: string) => boolean = () => false): string[] {
  return ['_start', 'syscall', ...partsFor(defines).flatMap((part) => words(part.exports))];
}

/**
 * The modules that define the `wanted` names, and those that they need in turn. Link them, keep only `exported`
 * visible, and link that with the program: so the runtime calls its own `write`, whatever the program means by the name.
 * What is still undefined then comes from the program, from the linker, or from `machineFunctionFor`.
 */
export function runtimeFor(
  wanted: readonly string[],
  defines: (name: string) => boolean = () => false,
): { modules: Module[]; exported: Set<string> } {
  const homes = new Map<string, Part>();
  for (const part of partsFor(defines)) {
    for (const name of [...words(part.exports), ...words(part.shares)]) homes.set(name, part);
  }
  const exported = new Set(wanted.map((name) => (name === '_start' ? START_PROGRAM : name)));
  const needed = new Set([...exported].flatMap((name) => homes.get(name) ?? []));
  const modules: Module[] = [];
  // A set's iterator also visits what is added on the way.
  for (const part of needed) {
    const module = read(part);
    modules.push(module);
    for (const { name, isDefined } of module.symbols) {
      const home = isDefined ? undefined : homes.get(name);
      if (home !== undefined) needed.add(home);
    }
    const syscall = module.find('syscall');
    if (syscall !== undefined && defines('syscall')) module.rename(syscall, PRIVATE_SYSCALL);
  }
  return { modules, exported };
}

/** A debugger could not show this source, so the code is left without lines, and is stepped over. */
function read({ name, text }: Part): Module {
  const module = (name.endsWith('.tc') ? parseTinyC : parseLlvm)(text(), { fileName: name, keepNames: true });
  for (const symbol of module.symbols) symbol.location = NO_LOCATION;
  for (const fn of module.functions) {
    for (let block = ENTRY; block < fn.blockCount; block++) {
      for (let value = fn.first(block); value !== NO_VALUE; value = fn.next(value)) fn.setLocation(value, NO_LOCATION);
    }
  }
  return module;
}
