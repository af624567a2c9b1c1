/** The flags. They follow `cc`, whose spellings (`-O2`, `-lm`, `-Wl,`) no argument library reads. */
import { optionalPassNames } from '@spillway/compiler';
import { usageError } from '../errors.js';
import { formats, stages, type Invocation, type Language } from './invocation.js';
import { notAmong } from './suggest.js';

/** How a flag takes its value: none, stuck to it, stuck to it or next, or after `=` or next. */
type Takes = 'nothing' | 'joined' | 'either' | 'equals';

export interface Flag {
  readonly name: string;
  readonly takes: Takes;
  /** `words` is the flag with its value, as they were given. */
  readonly apply: (invocation: Invocation, value: string, words: string[]) => unknown;
}

function oneOf<Choice extends string>(what: string, word: string, choices: readonly Choice[]): Choice {
  const choice = choices.find((each) => each === word);
  if (choice === undefined) throw usageError(notAmong(what, word, choices));
  return choice;
}

function registerCount(word: string): number {
  if (!/^\d+$/.test(word)) throw usageError(`--regs takes a whole number from 0 up, not '${word}'`);
  return Number(word);
}

function level(word: string): string {
  if (!/^(\d*|[sgz]|fast)$/.test(word)) throw usageError(`unknown level '-O${word}'; choose from -O0, -O1, -O2`);
  return word;
}

const languages: Record<string, Language | undefined> = {
  ir: 'llvm',
  tinyc: 'tinyc',
  c: 'c',
  assembler: 'foreign',
  'assembler-with-cpp': 'foreign',
  none: undefined,
};

function flagsOf(takes: Takes, names: string, apply: Flag['apply']): Flag[] {
  return names.split(' ').map((name) => ({ name, takes, apply }));
}

const toFrontEnd: Flag['apply'] = (it, _, words) => it.cFlags.push(...words);
const toLinker: Flag['apply'] = (it, _, words) => it.linkFlags.push(...words);
const toBoth: Flag['apply'] = (it, _, words) => [it.cFlags, it.linkFlags].map((flags) => flags.push(...words));
const amongFiles = (it: Invocation, path: string): unknown => it.inputs.push({ path, language: 'linker' });

function setting(fields: Partial<Invocation>, then: Flag['apply']): Flag['apply'] {
  return (it, value, words) => then(Object.assign(it, fields), value, words);
}

/** Spillway's own. A near miss of one of these is an error, and is not passed on to the C compiler. */
// prettier-ignore
export const ownFlags: readonly Flag[] = [
  flagsOf('equals',  '--alloc',            (it, names) => (it.allocators = names.split(','))),
  flagsOf('equals',  '--regs',             (it, counts) => (it.registers = counts.split(',').map(registerCount))),
  flagsOf('nothing', '--check',            (it) => (it.check = true)),
  flagsOf('equals',  '--assembler',        (it, name) => (it.assembler = oneOf('assembler', name, ['builtin', 'nasm']))),
  flagsOf('nothing', '--freestanding',     (it) => (it.freestanding = true)),
  flagsOf('nothing', '-fwhole-program',    (it) => (it.wholeProgram = true)),
  flagsOf('nothing', '-fipa-ra',           (it) => (it.interprocedural = true)),
  flagsOf('nothing', '-fno-ipa-ra',        (it) => (it.interprocedural = false)),
  flagsOf('equals',  '-fprofile-generate', (it, path) => (it.profileGenerate = path)),
  flagsOf('equals',  '-fprofile-use',      (it, path) => (it.profileUse = path)),
  flagsOf('equals',  '--disable',          (it, names) => it.disabled.push(...names.split(',').map((name) => oneOf('pass', name, optionalPassNames)))),
  flagsOf('nothing', '-fno-peephole',      (it) => it.disabled.push('peephole')),
  flagsOf('equals',  '--emit',             (it, stage) => (it.emit = oneOf('stage', stage, stages))),
  flagsOf('equals',  '--format',           (it, format) => (it.format = oneOf('format', format, formats))),
  flagsOf('nothing', '--stats',            (it) => (it.statistics = true)),
  flagsOf('nothing', '--help -h',          (it) => (it.help = true)),
  flagsOf('nothing', '--version',          (it) => (it.version = true)),
].flat();

/** Those of `cc`. The first that matches wins. */
// prettier-ignore
export const ccFlags: readonly Flag[] = [
  flagsOf('either',  '-o',                      (it, path) => (it.output = path)),
  flagsOf('nothing', '-c',                      (it) => (it.stop ??= 'object')),
  flagsOf('nothing', '-S',                      (it) => (it.stop = it.stop === 'preprocess' ? it.stop : 'assembly')),
  flagsOf('nothing', '-E -M -MM -fsyntax-only', setting({ stop: 'preprocess' }, toFrontEnd)),
  flagsOf('joined',  '-O',                      (it, word) => (it.optimization = level(word))),
  flagsOf('joined',  '-g',                      (it, kind) => (it.debug = kind !== '0')),
  flagsOf('nothing', '-v',                      (it) => (it.verbose = true)),
  flagsOf('either',  '-x',                      (it, name) => (it.language = languages[oneOf('language', name, Object.keys(languages))])),
  flagsOf('nothing', '-fPIC -fpic',             setting({ pic: true }, toFrontEnd)),
  flagsOf('nothing', '-shared',                 setting({ pic: true }, toLinker)),
  flagsOf('either',  '-l',                      (it, name) => amongFiles(it, `-l${name}`)),
  flagsOf('joined',  '-Wl,',                    (it, _, [word]) => amongFiles(it, word)),
  flagsOf('either',  '-Xlinker',                (it, word) => amongFiles(it, `--for-linker=${word}`)),
  // These would change what clang writes, or only how it works.
  flagsOf('joined',  '-flto -fno-lto -pipe',    () => undefined),
  flagsOf('joined',  '-dump -print-',           (it, _, [word]) => (it.query = word)),
  flagsOf('nothing', '-undef -nostdinc -ansi -w -P -C -CC -H -MD -MMD -MP -MG -dM -dD -trigraphs', toFrontEnd),
  flagsOf('nothing', '-s -r -pie -no-pie -rdynamic -nostdlib -nostartfiles -nodefaultlibs', toLinker),
  flagsOf('joined',  '-static -shared-libgcc -fuse-ld=', toLinker),
  flagsOf('either',  '-L -T -z -u', toLinker),
  flagsOf('nothing', '-pthread -fopenmp', toBoth),
  flagsOf('equals',  '--sysroot', toBoth),
  flagsOf('either',  '-I -D -U -MF -MT -MQ -include -imacros -isystem -iquote -idirafter -Xclang -Xpreprocessor', toFrontEnd),
  flagsOf('equals',  '--param --std', toFrontEnd),
  flagsOf('joined',  '-std= -pedantic -W -f -m', toFrontEnd),
].flat();
