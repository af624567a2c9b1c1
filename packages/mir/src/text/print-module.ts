import type { MachineFunction } from '../function.js';
import { NO_BLOCK, type Instruction } from '../instructions.js';
import type { Contents, MachineModule, MachineSymbol } from '../module.js';
import { printDefinition } from './print-function.js';
import { BINDING_NAMES, FORMAT_VERSION, KIND_NAMES, spell, type Syntax } from './syntax.js';

const BYTES_PER_LINE = 32;

/** A module's symbols and data, and the given functions, as text that `parseModule` reads back. */
export function printModule(
  module: MachineModule,
  functions: readonly MachineFunction[] = [],
  syntax: Syntax = {},
): string {
  const lines = [
    `module ${spell(module.name)}`,
    ...module.symbols.flatMap(symbolLines),
    ...module.constructors.map(({ symbol, priority }) => `constructor ${symbol} priority ${priority}`),
    ...module.destructors.map(({ symbol, priority }) => `destructor ${symbol} priority ${priority}`),
    ...locationLines(module, functions),
  ];
  const withNames: Syntax = { symbolName: (id) => module.symbols[id]?.name, ...syntax };
  const definitions = functions.map((fn) => printDefinition(fn, withNames));
  return [`mir ${FORMAT_VERSION}\n`, `${lines.join('\n')}\n`, ...definitions].join('\n');
}

function symbolLines(symbol: MachineSymbol): string[] {
  const words = ['symbol', symbol.id, spell(symbol.name), KIND_NAMES[symbol.kind], BINDING_NAMES[symbol.binding]];
  if (symbol.visibility !== 'default') words.push(symbol.visibility);
  if (symbol.preemptible) words.push('preemptible');
  if (symbol.section !== undefined) words.push('section', spell(symbol.section));
  if (symbol.align !== 1) words.push('align', symbol.align);
  if (symbol.location !== 0) words.push('at', symbol.location);
  if (symbol.alias !== undefined) words.push('alias', symbol.alias.target, 'offset', symbol.alias.offset);
  if (symbol.contents === undefined) return [words.join(' ')];
  return [[...words, 'size', symbol.contents.size].join(' '), ...contentLines(symbol.contents)];
}

function contentLines({ bytes, references }: Contents): string[] {
  const lines: string[] = [];
  for (let start = 0; start < bytes.length; start += BYTES_PER_LINE) {
    const row = [...bytes.subarray(start, start + BYTES_PER_LINE)];
    const isText = row.filter((byte) => byte >= 0x20 && byte < 0x7f).length >= 0.75 * row.length;
    if (isText && row.every((byte) => byte < 0x7f)) lines.push(`  text ${JSON.stringify(String.fromCharCode(...row))}`);
    else lines.push(`  bytes ${row.map((byte) => byte.toString(16).padStart(2, '0')).join('')}`);
  }
  for (const { offset, size, target, addend, relative } of references) {
    lines.push(`  reference ${offset} size ${size} to ${target} offset ${addend}${relative ? ' relative' : ''}`);
  }
  return lines;
}

function locationLines(module: MachineModule, functions: readonly MachineFunction[]): string[] {
  const { locations } = module;
  if (locations === undefined) return [];
  const used = new Set(module.symbols.map((symbol) => symbol.location));
  for (const fn of functions) {
    for (let at = 0 as Instruction; at < fn.instructionCount; at++) {
      if (fn.blockOf(at) !== NO_BLOCK) used.add(fn.location(at));
    }
  }
  used.delete(0);
  const describe = (at: number): string => {
    return `location ${at} file ${locations.file(at)} line ${locations.line(at)} column ${locations.column(at)}`;
  };
  return [
    ...locations.files.map((file, index) => `file ${index} ${JSON.stringify(file)}`),
    ...[...used].toSorted((a, b) => a - b).map(describe),
  ];
}
