import { reachableBlocks } from './control-flow.js';
import type { IrFunction } from './function.js';
import { LocalNames } from './local-names.js';
import type { GlobalSymbol, Module } from './module.js';
import {
  spellAttributes,
  spellLinkage,
  spellParameter,
  spellPlacement,
  spellResult,
  words,
} from './print-attributes.js';
import { printLists, printVariable } from './print-data.js';
import { InstructionPrinter } from './print-instructions.js';
import type { Signature } from './signature.js';
import { NO_LOCATION, type Location } from './source.js';
import { spellAddress } from './spelling.js';
import { NO_VALUE, type Block } from './values.js';

/** Told of each line as it is printed, in order, with the place in the source that it came from. */
export type LineListener = (line: string, location: Location) => void;

const HEADER = ['; Spillway IR, format 1: LLVM 19 text', 'target triple = "x86_64-pc-linux-gnu"'];

class Page {
  readonly declarations = new Set<string>();
  private readonly lines: string[] = [];

  constructor(private readonly onLine: LineListener | undefined) {}

  add(line: string, location: Location = NO_LOCATION): void {
    this.lines.push(line);
    this.onLine?.(line, location);
  }

  /** Adds a blank line and then one for each item, if there are any. */
  addGroup<Item>(items: readonly Item[], add: (item: Item) => void): void {
    if (items.length > 0) this.add('');
    for (const item of items) add(item);
  }

  toString(): string {
    return `${this.lines.join('\n')}\n`;
  }
}

/** The module as LLVM text, which both `parseLlvm` and LLVM 19 read back with the same meaning. */
export function printModule(module: Module, onLine?: LineListener): string {
  const page = new Page(onLine);
  for (const line of HEADER) page.add(line);
  const variables = module.symbols.filter((symbol) => symbol.signature === undefined || symbol.alias !== undefined);
  page.addGroup(variables, (symbol) => page.add(printVariable(symbol), symbol.location));
  page.addGroup(printLists(module), (line) => page.add(line));
  for (const fn of module.functions) {
    page.add('');
    addFunction(page, fn);
  }
  const declared = module.symbols.flatMap((symbol) =>
    symbol.signature === undefined || symbol.isDefined ? [] : { symbol, line: heading(symbol, symbol.signature) },
  );
  page.addGroup(declared, ({ symbol, line }) => page.add(`declare ${line}`, symbol.location));
  page.addGroup([...page.declarations].sort(), (line) => page.add(line));
  return page.toString();
}

/** One function as LLVM text, without the blocks that cannot be reached. */
export function printFunction(fn: IrFunction, onLine?: LineListener): string {
  const page = new Page(onLine);
  addFunction(page, fn);
  return page.toString();
}

function heading(symbol: GlobalSymbol, signature: Signature, names: readonly string[] = []): string {
  const parameters = signature.parameters.map((parameter, index) => words(spellParameter(parameter), names[index]));
  if (signature.variadic) parameters.push('...');
  return words(
    spellLinkage(symbol),
    spellResult(signature, symbol.attributes),
    `${spellAddress(symbol)}(${parameters.join(', ')})`,
    symbol.unnamedAddress && 'unnamed_addr',
    spellAttributes(symbol.attributes),
    ...spellPlacement(symbol),
  );
}

function addFunction(page: Page, fn: IrFunction): void {
  const reached = reachableBlocks(fn);
  const order = reached.flatMap((isReached, block) => (isReached ? (block as Block) : []));
  const names = new LocalNames(fn, order);
  const instructions = new InstructionPrinter(fn, names, reached, page.declarations);
  const parameters = fn.parameters.map((parameter) => names.value(parameter));
  page.add(`define ${heading(fn.symbol, fn.signature, parameters)} {`, fn.symbol.location);
  for (const block of order) {
    page.add(`${names.label(block)}:`);
    for (let value = fn.first(block); value !== NO_VALUE; value = fn.next(value)) {
      for (const line of instructions.print(value)) page.add(`  ${line}`, fn.location(value));
    }
  }
  page.add('}');
}
