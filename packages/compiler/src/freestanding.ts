/** Gives a program what it uses of the freestanding runtime, and links it into an executable. */
import { LinkError, linkExecutable } from '@spillway/emit-elf';
import { CompileError, ENTRY, errorAt, Linkage, NO_LOCATION, NO_VALUE, Op } from '@spillway/ir';
import type { Diagnostic, GlobalSymbol, Location, Module } from '@spillway/ir';
import { isEmitted, legalizeFunction, ModuleSymbols, selectInstructions } from '@spillway/isel-x64';
import { SymbolKind, type MachineModule } from '@spillway/mir';
import { linkModules, optimize, removeDeadSymbols } from '@spillway/opt';
import { machineFunctionFor, runtimeFor, runtimeNames } from '@spillway/runtime';
import type { Job } from './job.js';
import type { CompileOptions } from './options.js';
import type { Writer } from './writers.js';

/** The bounds of sections, which linkers define. */
const LINKER_SYMBOL = /^__((preinit|init|fini)_array_(start|end)|(start|stop)_\w+)$/;

export function addRuntime(modules: Module[], job: Job): Module[] {
  if (job.options.freestanding !== true) return modules;
  const [program] = modules;
  // There is one thread, and `ld` would not give it a thread pointer.
  for (const symbol of program.symbols) symbol.threadLocal = false;
  const defines = (name: string): boolean => {
    const symbol = program.find(name);
    if (symbol === undefined || !isEmitted(symbol) || symbol.isInternal) return false;
    // A variable cannot stand in for the heap. One named `syscall` still counts, since the runtime must avoid its name.
    return !(name === 'malloc' && symbol.isPlainData);
  };
  const entry = defines('_start') ? '_start' : 'main';
  const start = program.find(entry);
  if (start?.isPlainData)
    throw errorAt(program.locations, start.location, `'${entry}' is a variable, but the program starts by calling it`);
  const wanted = outsideNames(program);
  if (!defines('_start')) wanted.push('_start', ...(defines('main') ? [] : ['main']));
  const offered = new Set(runtimeNames(defines));
  const isMissing = (name: string): boolean =>
    !offered.has(name) && !LINKER_SYMBOL.test(name) && program.find(name)?.linkage !== Linkage.Weak;
  const missing = [...new Set(wanted.filter(isMissing))];
  if (missing.length > 0) throw new CompileError(missing.map((name) => describeMissing(program, name)));

  const available = wanted.filter((name) => offered.has(name));
  const { modules: parts, exported } = runtimeFor(available, defines);
  const runtime = linkModules(parts, { keep: (name) => exported.has(name) });
  removeDeadSymbols(runtime);
  optimize(runtime, { level: job.level === 2 ? 2 : 1 });
  // Linking renames an internal symbol that is in the way of this one.
  runtime.symbol('_start');
  return [linkModules([program, runtime])];
}

/** What a program's object would leave undefined. Some calls appear only as code is selected, so a copy goes that far. */
function outsideNames(program: Module): string[] {
  const copy = linkModules([program]);
  const symbols = new ModuleSymbols(copy);
  for (const fn of copy.functions) if (isEmitted(fn.symbol)) selectInstructions(legalizeFunction(fn), symbols);
  return symbols.machine.symbols.flatMap(({ name }) => {
    const symbol = copy.find(name);
    return symbol === undefined || isEmitted(symbol) ? [] : name;
  });
}

function firstUse(program: Module, symbol: GlobalSymbol): Location {
  for (const fn of program.functions) {
    for (let block = ENTRY; block < fn.blockCount; block++) {
      for (let value = fn.first(block); value !== NO_VALUE; value = fn.next(value)) {
        const usesIt = fn.operands(value).some((each) => fn.op(each) === Op.Global && fn.symbolOf(each) === symbol);
        if (usesIt) return fn.location(value);
      }
    }
  }
  return symbol.location;
}

function describeMissing(program: Module, name: string): Diagnostic {
  const symbol = program.find(name);
  let message = `'${name}' is not defined, and the freestanding runtime does not have it`;
  if (name === 'main') message = "a freestanding program needs a function named 'main'";
  if (name === 'realloc')
    message = "'realloc' is not defined, and the runtime's cannot resize what this program's own 'malloc' gives";
  const [diagnostic] = errorAt(
    program.locations,
    symbol ? firstUse(program, symbol) : NO_LOCATION,
    message,
  ).diagnostics;
  return { ...diagnostic, file: diagnostic.file || program.name };
}

/** Adds the runtime's machine code after the last function, and links if an executable is wanted. */
export function freestandingWriter(writer: Writer, module: MachineModule, options: CompileOptions): Writer {
  const written = new Set<number>();
  return {
    addFunction(fn) {
      written.add(fn.symbol);
      return writer.addFunction(fn);
    },
    finish() {
      if (!module.symbols.some(({ name }) => name === '_start')) module.addSymbol('_start', SymbolKind.Code);
      for (const symbol of module.symbols) {
        const isDefined = written.has(symbol.id) || symbol.contents !== undefined || symbol.alias !== undefined;
        const fn = isDefined ? undefined : machineFunctionFor(symbol, module);
        if (fn !== undefined) writer.addFunction(fn);
      }
      return options.output === 'executable' ? linked(writer.finish(), module.name) : writer.finish();
    },
  };
}

function linked(object: Uint8Array, file: string): Uint8Array {
  try {
    return linkExecutable([object]);
  } catch (error) {
    if (!(error instanceof LinkError)) throw error;
    const lines = error.message.split('\n');
    throw new CompileError(lines.map((message) => ({ severity: 'error', message, file, line: 0, column: 0 })));
  }
}
