/** C goes through clang as far as LLVM IR. Assembly, and C where there is no clang, go to `cc` whole. */
import { format, parse } from 'node:path';
import type { Source } from '@spillway/compiler';
import { Failure } from '../errors.js';
import type { InputFile, Invocation } from '../options/invocation.js';
import { asFileArgument, findClang, requireTool, runTool } from './tools.js';

const TARGET = '--target=x86_64-linux-gnu';

/** `cc` names the dependency file and its target after the output, which here it never sees. */
function dependencyFlags({ cFlags, output, stop }: Invocation, file: InputFile): string[] {
  if (!cFlags.includes('-MD') && !cFlags.includes('-MMD')) return [];
  const has = (...flags: string[]): boolean => cFlags.some((given) => flags.some((flag) => given.startsWith(flag)));
  const target = output ?? `${parse(file.path).name}${stop === 'assembly' ? '.asm' : '.o'}`;
  const { dir, name } = parse(target);
  return [
    ...(has('-MF') ? [] : ['-MF', format({ dir, name, ext: '.d' })]),
    ...(has('-MT', '-MQ') ? [] : ['-MQ', target]),
  ];
}

/** Names the language where the file's own name does not. */
function fileArguments({ path, language }: InputFile): string[] {
  const speaksForItself = language === 'linker' || /\.[cisS]$/.test(path);
  const name = speaksForItself ? 'none' : language === 'foreign' ? 'assembler-with-cpp' : 'c';
  return ['-x', name, asFileArgument(path)];
}

function commonFlags(invocation: Invocation): string[] {
  const pic = invocation.pic && !invocation.cFlags.includes('-fpic') ? ['-fPIC'] : [];
  return [`-O${invocation.optimization}`, ...invocation.cFlags, ...pic];
}

/** Makefiles written for gcc name warnings and optimisations that clang does not have. */
const TOLERANT = ['-Wno-unknown-warning-option', '-Wno-ignored-optimization-argument', '-Qunused-arguments'];

/** Keeps clang, and glibc's headers, from turning a call such as `putchar` into one that the runtime lacks. */
const FREESTANDING = ['-fno-builtin', '-fno-stack-protector', '-D__NO_INLINE__'];

/** Has clang turn a C file into LLVM IR. */
export function translateC(clang: string, file: InputFile, invocation: Invocation): Source {
  const flags = [
    ...(process.platform === 'linux' && process.arch === 'x64' ? [] : [TARGET]),
    ...commonFlags(invocation),
    ...TOLERANT,
    ...dependencyFlags(invocation, file),
    ...(invocation.debug ? ['-gline-tables-only'] : []),
    ...(invocation.freestanding ? FREESTANDING : []),
    ...(invocation.emit !== undefined || invocation.stop === 'assembly' || invocation.command === 'explore'
      ? ['-fno-discard-value-names']
      : []),
  ];
  const args = [...flags, '-S', '-emit-llvm', ...fileArguments(file), '-o', '-'];
  return { name: `${file.path} (as LLVM IR)`, text: runTool(clang, args, invocation, 'capture') };
}

/** Has `cc` make an object. */
export function compileWithCc(file: InputFile, invocation: Invocation, output: string): void {
  const flags = [...commonFlags(invocation), ...dependencyFlags(invocation, file), ...(invocation.debug ? ['-g'] : [])];
  runTool(requireTool('cc'), [...flags, '-c', ...fileArguments(file), '-o', asFileArgument(output)], invocation);
}

/** What never reaches a back end: `-E`, `-M`, and questions about the compiler. */
export function askFrontEnd(invocation: Invocation): void {
  const clang = findClang();
  const compiler = clang ?? requireTool('cc');
  const { query, output, files } = invocation;
  if (query !== undefined) return void runTool(compiler, [query], invocation);
  const other = files.find(({ path, language }) => path !== '-' && (language === 'llvm' || language === 'tinyc'));
  if (other !== undefined) throw new Failure(`${other.path} is not C, so it cannot be preprocessed`);
  const destination = output === undefined ? [] : ['-o', asFileArgument(output)];
  const flags = [...commonFlags(invocation), ...(clang === undefined ? [] : TOLERANT)];
  runTool(compiler, [...flags, ...files.flatMap(fileArguments), ...destination], invocation);
}
