import { usageError } from '../errors.js';
import { ccFlags, ownFlags, type Flag } from './flags.js';
import { Invocation, type Command } from './invocation.js';
import { nearest } from './suggest.js';

const commands: readonly Command[] = ['run', 'compare', 'explore'];

function matches({ name, takes }: Flag, word: string): boolean {
  if (takes === 'nothing') return word === name;
  return takes === 'equals' ? word === name || word.startsWith(`${name}=`) : word.startsWith(name);
}

function findFlag(word: string): Flag {
  const own = ownFlags.find((flag) => matches(flag, word));
  if (own !== undefined) return own;
  const theirs = ccFlags.find((flag) => matches(flag, word));
  if (theirs !== undefined && theirs.name !== '-f') return theirs;
  const [name] = word.split('=');
  const guess = nearest(
    name,
    (theirs === undefined ? [...ownFlags, ...ccFlags] : ownFlags).map((flag) => flag.name),
  );
  if (guess === name) throw usageError(`${name} takes no value`);
  // `-fipa-sra` and `-fno-peephole2` are gcc's, and no slips.
  if (theirs !== undefined && (guess === undefined || /(sra|vrp|pta|2)$/.test(name))) return theirs;
  throw usageError(
    `unknown option '${name}'; ${guess === undefined ? 'see spillway --help' : `did you mean '${guess}'?`}`,
  );
}

/** Reads a command line, without the program's own name. */
export function parseArguments(words: readonly string[]): Invocation {
  const invocation = new Invocation();
  const rest = [...words];
  const command = commands.find((name) => name === rest[0]);
  if (command !== undefined) invocation.command = command;
  rest.splice(0, command === undefined ? 0 : 1);

  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--') invocation.programArguments = rest.splice(0);
    else if (word === '-' || !word.startsWith('-')) invocation.addFile(word);
    else {
      const flag = findFlag(word);
      if (word !== flag.name || flag.takes === 'nothing' || flag.takes === 'joined') {
        const value = word.slice(flag.name.length + (flag.takes === 'equals' ? 1 : 0));
        if (flag.takes === 'equals' && value === '') throw usageError(`${flag.name} needs a value`);
        flag.apply(invocation, value, [word]);
        continue;
      }
      // In `cc` the profile's name is optional, so the next word would be someone's source file.
      const value = word.startsWith('-fprofile') ? undefined : rest.shift();
      if (value === undefined)
        throw usageError(`${word} needs a value${flag.takes === 'equals' ? `, as in ${word}=VALUE` : ''}`);
      flag.apply(invocation, value, [word, value]);
    }
  }
  if (!invocation.help && !invocation.version && invocation.query === undefined) validate(invocation);
  return invocation;
}

function validate(invocation: Invocation): void {
  const { command, files, stop, emit, format, output } = invocation;
  const compiled = files.filter(({ language }) => language !== 'linker');
  const mistakes: [boolean, string][] = [
    [files.length === 0, 'no input files; see spillway --help'],
    [
      command !== 'build' && (stop !== undefined || emit !== undefined),
      `spillway ${command} takes none of -c, -S, -E and --emit`,
    ],
    [
      command !== 'run' && command !== 'compare' && invocation.programArguments.length > 0,
      'only run and compare take arguments after --',
    ],
    [command !== 'compare' && invocation.allocators.length > 1, 'only compare takes several allocators'],
    [command !== 'compare' && invocation.registers.length > 1, 'only compare takes several numbers of registers'],
    [command === 'run' && output !== undefined, 'spillway run writes no file; leave out -o, or run'],
    [command === 'compare' && format === 'dot', 'spillway compare writes text or json'],
    [command !== 'compare' && format !== 'text' && emit === undefined, '--format goes with --emit, or with compare'],
    [command === 'explore' && (files.length > 1 || compiled.length !== 1), 'spillway explore takes one source file'],
    [
      (stop !== undefined || emit !== undefined) && stop !== 'preprocess' && compiled.length === 0,
      'there is no source file to compile',
    ],
    [
      stop !== undefined &&
        stop !== 'preprocess' &&
        output !== undefined &&
        compiled.length > 1 &&
        !invocation.wholeProgram &&
        !invocation.freestanding,
      '-o names one file, but -c and -S make one for each input; add -fwhole-program to make them one',
    ],
    [
      invocation.freestanding && invocation.linkFlags.includes('-shared'),
      '--freestanding makes a static executable, so it cannot go with -shared',
    ],
    [
      invocation.freestanding &&
        invocation.inputs.some(({ language }) => language === 'linker' || language === 'foreign'),
      '--freestanding links source files only: no objects, libraries or assembly',
    ],
  ];
  const mistake = mistakes.find(([made]) => made);
  if (mistake !== undefined) throw usageError(mistake[1]);
}
