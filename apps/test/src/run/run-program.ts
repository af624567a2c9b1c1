import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { cached, digest } from '../cache.js';
import { inScratchFolder } from '../paths.js';
import { clang, link, translate } from '../peers.js';
import { type Command, difference, execute, messageOf, type Outcome, quote, runTool, success } from '../processes.js';
import { flagsOf, type Settings, type Subject, writeObject } from '../subject.js';
import { defaultFrontEnd } from './matrix.js';
import type { Program } from './program.js';

/** Builds and runs a program under each of the settings, and returns a line for each that went wrong. */
export function runProgram(
  subject: Subject,
  program: Program,
  matrix: readonly Settings[],
  frontEnd: Command = defaultFrontEnd,
): string[] {
  const isC = program.path.endsWith('.c');
  const input = isC ? withClang(program, [...frontEnd, '-S', '-emit-llvm'], '.ll') : program.path;
  const source = { name: input, text: readFileSync(input) };
  const expected = program.expected ?? outputOfClang(program, frontEnd[0]);
  const debug = isC && frontEnd.includes('-g');
  // Many settings give the same bytes, which need only one run.
  const proven = new Set<string>();

  const tryOne = (settings: Settings, folder: string): string | undefined => {
    try {
      const compiled = subject.compile(source, settings);
      const fingerprint = digest(compiled);
      if (proven.has(fingerprint)) return undefined;
      const object = writeObject(compiled, settings, join(folder, 'program.o'));
      const fault = difference(expected, linkAndRun(program, object, folder));
      if (fault === undefined) proven.add(fingerprint);
      return fault;
    } catch (error) {
      return messageOf(error);
    }
  };

  return inScratchFolder((folder) =>
    matrix.flatMap((chosen) => {
      const settings = { debug, ...chosen, pic: program.sharedLibrary };
      const fault = tryOne(settings, folder);
      const origin = isC ? ` (${basename(program.path)} by ${quote(frontEnd)})` : '';
      return fault === undefined ? [] : [`${quote(['spillway', ...flagsOf(settings), input])}${origin}: ${fault}`];
    }),
  );
}

/** What the program prints when clang compiles it all the way. */
export function outputOfClang(program: Program, version = clang): string {
  const object = withClang(program, [version, '-O0', '-c'], '.o');
  const inputs = [object, ...program.arguments, ...program.companions.map((path) => readFileSync(path))];
  const record = cached('output.txt', inputs, (path) => {
    const { ending, output } = inScratchFolder((folder) => linkAndRun(program, object, folder));
    if (ending !== success) throw new Error(`clang's build of ${program.path} ended with ${ending}`);
    if (output === '') throw new Error(`clang's build of ${program.path} prints nothing to compare`);
    writeFileSync(path, output);
  });
  return readFileSync(record, 'utf8');
}

function withClang(program: Program, command: Command, extension: string): string {
  const flags = [...program.clangFlags, ...(program.sharedLibrary ? ['-fPIC'] : [])];
  return translate([...command, ...flags], program.path, extension, program.dependencies);
}

function linkAndRun(program: Program, object: string, folder: string): Outcome {
  const companions = program.companions.map((path) => translate(['gcc', '-O2', '-c'], path, '.o'));
  const library = join(folder, 'program.so');
  if (program.sharedLibrary) runTool(['gcc', '-shared', object, '-o', library]);
  const executable = link([...companions, program.sharedLibrary ? library : object], join(folder, 'program'));
  return execute([executable, ...program.arguments]);
}
