import { OptionError } from '@spillway/compiler';
import { version } from '../package.json';
import { build } from './commands/build.js';
import { run } from './commands/run.js';
import { Failure, Reported, Status } from './errors.js';
import { loadAllocator } from './load-allocator.js';
import { helpText } from './options/help.js';
import type { Invocation } from './options/invocation.js';
import { parseArguments } from './options/parse.js';
import { Program } from './program.js';
import { print, printError, report } from './terminal.js';
import { askFrontEnd } from './toolchain/c-compiler.js';

/** What only some commands need is loaded only by them. */
async function perform(invocation: Invocation): Promise<number> {
  const { command, allocators, emit } = invocation;
  const allocator = allocators.length === 1 && command !== 'compare' ? await loadAllocator(allocators[0]) : undefined;
  const program = new Program(invocation, allocator);
  let status: number = Status.Success;
  if (command === 'run') status = run(program, invocation);
  else if (command === 'compare') status = await (await import('./commands/compare.js')).compare(program, invocation);
  else if (emit !== undefined) (await import('./commands/emit.js')).emit(program, invocation, emit);
  else build(program, invocation);
  if (invocation.statistics) printError((await import('./show/statistics.js')).describeStatistics(program.results));
  return status;
}

async function main(words: readonly string[]): Promise<number> {
  // Build systems ask a compiler who it is with a lone `-v`.
  const invocation = parseArguments(words.length === 1 && words[0] === '-v' ? ['--version'] : words);
  if (invocation.help) print(helpText());
  else if (invocation.version) print(`spillway ${version}\n`);
  else if (invocation.query !== undefined || invocation.stop === 'preprocess') askFrontEnd(invocation);
  else return perform(invocation);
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

// All output is written synchronously, so there is nothing to wait for.
void main(process.argv.slice(2))
  .catch(explain)
  .then((status) => process.exit(status));
