import { printModule, type Diagnostic, type Module } from '@spillway/ir';
import { isEmitted, ModuleSymbols } from '@spillway/isel-x64';
import { inspect, inspectIr } from './inspect.js';
import { Job, Unit } from './job.js';
import { OptionError, type CompileOptions, type Input } from './options.js';
import {
  functionPasses,
  isEnabled,
  modulePasses,
  optionalPassNames,
  type CallGraphPass,
  type FunctionPass,
} from './passes.js';
import { readInput } from './read.js';
import type { Statistics } from './statistics.js';
import { writerFor } from './writers.js';

/** What `compile` gives. */
export interface Compiled {
  /** The object file, the executable, or NASM text in UTF-8. */
  readonly bytes: Uint8Array;
  readonly warnings: readonly Diagnostic[];
  readonly statistics: Statistics;
}

/** Compiles one or more inputs into one output. Bad input throws a `CompileError`, and bad options an `OptionError`. */
export function compile(input: Input | readonly Input[], options: CompileOptions = {}): Compiled {
  const job = new Job(options.output === 'executable' ? { ...options, freestanding: true } : options);
  const unknown = options.disable?.find((name) => !optionalPassNames.includes(name));
  if (unknown !== undefined)
    throw new OptionError(`${unknown} is not a pass that can be left out; those are ${optionalPassNames.join(', ')}`);
  const inputs = [input].flat();
  if (inputs.length === 0) throw new OptionError('there is nothing to compile');

  const { statistics, warnings } = job;
  let modules = statistics.timed('parse', () => inputs.map((each) => readInput(each, job)));
  for (const module of modules) for (const fn of module.functions) inspectIr('input', fn, job);
  for (const pass of modulePasses) {
    if (isEnabled(pass, job)) modules = statistics.timed(pass.name, () => pass.run(modules, job));
  }
  const [module] = modules;
  if (options.observe !== undefined) for (const fn of module.functions) inspectIr('module', fn, job);
  const bytes = options.output === 'ir' ? new TextEncoder().encode(printModule(module)) : generateCode(module, job);
  return { bytes, warnings, statistics };
}

function generateCode(module: Module, job: Job): Uint8Array {
  const { options, statistics } = job;
  const symbols = statistics.timed('data', () => new ModuleSymbols(module, { shared: options.pic }));
  const writer = writerFor(symbols.machine, options);
  const passes = functionPasses.filter(
    (pass) => isEnabled(pass, job) && (options.output !== 'mir' || precedesAllocation(pass)),
  );
  const units = module.functions.filter((fn) => isEmitted(fn.symbol)).map((fn) => new Unit(fn, job, symbols, writer));
  let stretch: FunctionPass[] = [];
  for (const pass of passes) {
    if ('run' in pass) {
      stretch.push(pass);
      continue;
    }
    for (const unit of units) runPasses(stretch, unit);
    statistics.timed(pass.name, () => pass.runOnAll(units, job));
    stretch = [];
  }
  // A unit is let go once it has been written out.
  units.reverse();
  for (let unit = units.pop(); unit !== undefined; unit = units.pop()) runPasses(stretch, unit);
  return statistics.timed('emit', () => writer.finish());
}

function runPasses(passes: readonly FunctionPass[], unit: Unit): void {
  for (const pass of passes) {
    const start = performance.now();
    pass.run(unit);
    unit.job.statistics.charge(pass.name, start);
    inspect(pass, unit);
  }
}

/** Machine IR is written as soon as it is ready for an allocator. */
function precedesAllocation(pass: FunctionPass | CallGraphPass): boolean {
  const last = functionPasses.findIndex(({ name }) => name === 'out-of-ssa');
  return pass.name === 'emit' || functionPasses.indexOf(pass) <= last;
}
