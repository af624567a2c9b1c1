import { OptionError } from '@spillway/compiler';
import { version } from '../package.json';
import { build } from './commands/build.js';
import { compare } from './commands/compare.js';
import { emit } from './commands/emit.js';
import { explore } from './commands/explore.js';
import { run } from './commands/run.js';
import { Failure, Reported, Status } from './errors.js';
import { loadAllocator, type ImportModule } from './load-allocator.js';
import { helpText } from './options/help.js';
import type { Invocation } from './options/invocation.js';
import { parseArguments } from './options/parse.js';
import { Program } from './program.js';
import { describeStatistics } from './show/statistics.js';
import { print, printError, report } from './terminal.js';
import { askFrontEnd } from './toolchain/c-compiler.js';

async function perform(invocation: Invocation, importModule: ImportModule): Promise<number> {
  const { command, allocators, emit: stage } = invocation;
  const allocator =
    allocators.length === 1 && command !== 'compare' ? await loadAllocator(allocators[0], importModule) : undefined;
  const program = new Program(invocation, allocator);
  let status: number = Status.Success;
  if (command === 'run') status = run(program, invocation);
  else if (command === 'compare') status = await compare(program, invocation, importModule);
  else if (command === 'explore') explore(program, invocation);
  else if (stage !== undefined) emit(program, invocation, stage);
  else build(program, invocation);
  if (invocation.statistics) printError(await describeStatistics(program.results));
  return status;
}

async function dispatch(words: readonly string[], importModule: ImportModule): Promise<number> {
  // Build systems ask a compiler who it is with a lone `-v`.
  const invocation = parseArguments(words.length === 1 && words[0] === '-v' ? ['--version'] : words);
  if (invocation.help) print(helpText());
  else if (invocation.version) print(`spillway ${version}\n`);
  else if (invocation.query !== undefined || invocation.stop === 'preprocess') askFrontEnd(invocation);
  else return perform(invocation, importModule);
  return Status.Success;
}

function explain(error: unknown): Status {
  if (error instanceof Reported) return Status.BadInput;
  if (error instanceof Failure || error instanceof OptionError) {
    report('error', error.message);
    return error instanceof Failure ? error.status : Status.BadUsage;
  }
  report(
    'error',
    'this is a fault in Spillway, not in your program. Please report it, with the input and what follows.',
  );
  printError(`${error instanceof Error ? error.stack : String(error)}\n`);
  return Status.Fault;
}

/** Carries out a command line, and gives the exit status. */
export function main(words: readonly string[], importModule: ImportModule): Promise<number> {
  return dispatch(words, importModule).catch(explain);
}
