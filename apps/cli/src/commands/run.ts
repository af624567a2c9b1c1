import type { SpawnSyncReturns } from 'node:child_process';
import { causeOf, Failure } from '../errors.js';
import { scratchPath } from '../files.js';
import { childProcesses, operatingSystem } from '../node-modules.js';
import type { Invocation } from '../options/invocation.js';
import { stemOf, type Program } from '../program.js';
import { report } from '../terminal.js';
import { requireLinux } from '../toolchain/linker.js';

/** The exit status of a finished program, as a shell gives it. */
export function statusOf({ error, status, signal }: SpawnSyncReturns<unknown>): number {
  if (error !== undefined && status === null && signal === null)
    throw new Failure(`cannot run the program: ${causeOf(error)}`);
  return signal === null ? (status ?? 0) : 128 + operatingSystem().constants.signals[signal];
}

/** Builds in a temporary folder, runs, and gives the program's exit status. */
export function run(program: Program, invocation: Invocation): number {
  requireLinux();
  const name = stemOf(invocation.files[0]);
  const executable = scratchPath(name);
  program.link(executable);
  // An interrupt is the program's to answer. We outlive it, to clear up.
  process.on('SIGINT', () => undefined);
  const result = childProcesses().spawnSync(executable, invocation.programArguments, { stdio: 'inherit', argv0: name });
  if (result.signal !== null && result.signal !== 'SIGINT' && result.signal !== 'SIGPIPE')
    report('note', `${name} was ended by ${result.signal}`);
  return statusOf(result);
}
