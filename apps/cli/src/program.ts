import { parse, resolve } from 'node:path';
import { AllocationError } from '@spillway/alloc-check';
import { compile, CompileError, type Compiled, type CompileOptions, type Source } from '@spillway/compiler';
import { tuneEngine } from './engine.js';
import { Failure, Reported } from './errors.js';
import { readInput, scratchPath, writeOutput, writeScratch } from './files.js';
import { childProcesses } from './node-modules.js';
import type { InputFile, Invocation } from './options/invocation.js';
import { report, reportDiagnostic } from './terminal.js';
import { compileWithCc, translateC } from './toolchain/c-compiler.js';
import { assemble, link, referencesOf } from './toolchain/linker.js';
import { asFileArgument, findClang } from './toolchain/tools.js';

/** An input, as far as other tools take it: source text for us to compile, or a word for the linker. */
interface Part {
  readonly file: InputFile;
  readonly source: Source | undefined;
  readonly linkerInput: string | undefined;
}

/** The inputs of a command, read once, which can then be compiled in as many ways as are wanted. */
export class Program {
  readonly parts: readonly Part[];
  /** What every compilation so far has reported. */
  readonly results: Compiled[] = [];
  private readonly options: CompileOptions;
  private readonly warned = new Set<string>();

  constructor(
    private readonly invocation: Invocation,
    allocator: CompileOptions['allocator'],
  ) {
    const clang = invocation.inputs.some(({ language }) => language === 'c') ? findClang() : undefined;
    this.parts = invocation.inputs.map((file) => this.read(file, clang));
    // Node loads its own modules slowly once V8 has been tuned.
    if (invocation.stop === undefined && !invocation.freestanding) childProcesses();
    tuneEngine(this.parts.reduce((bytes, { source }) => bytes + (source?.text.length ?? 0), 0));
    const { level, check, wholeProgram, interprocedural, pic, debug, freestanding, profileGenerate, profileUse } =
      invocation;
    // A library's users are not known, so all of it stays exported.
    const closed = wholeProgram && !invocation.linkFlags.some((flag) => ['-shared', '-r', '-rdynamic'].includes(flag));
    this.options = {
      level,
      check,
      interprocedural,
      pic,
      debug,
      freestanding,
      allocator,
      registers: invocation.registers.at(0),
      disable: invocation.disabled,
      directory: process.cwd(),
      statistics: invocation.statistics,
      wholeProgram: closed,
      keep: closed
        ? referencesOf(
            this.parts.flatMap(({ linkerInput }) => linkerInput ?? []),
            invocation,
          )
        : undefined,
      profileGenerate: profileGenerate === undefined ? undefined : resolve(profileGenerate),
      profileUse: profileUse === undefined ? undefined : { name: profileUse, bytes: readInput(profileUse) },
    };
  }

  /** The sources in the groups that are compiled together, each under the part that stands for it. */
  get groups(): Map<Part, Source[]> {
    const ours = this.parts.flatMap((part) => (part.source === undefined ? [] : [{ part, source: part.source }]));
    const together = (this.invocation.wholeProgram || this.invocation.freestanding) && ours.length > 0;
    return new Map(
      together ? [[ours[0].part, ours.map(({ source }) => source)]] : ours.map(({ part, source }) => [part, [source]]),
    );
  }

  /** Compiles some of the sources, and shows any error or warning beside its line. */
  compile(sources: readonly Source[], options: CompileOptions): Uint8Array {
    const textOf = (name: string): Source['text'] | undefined => sources.find((source) => source.name === name)?.text;
    const settled = { ...this.options, ...options };
    try {
      const result = compile(sources, settled);
      for (const warning of result.warnings) {
        const key = JSON.stringify(warning);
        if (!this.warned.has(key)) reportDiagnostic(warning, undefined);
        this.warned.add(key);
      }
      this.results.push(result);
      return result.bytes;
    } catch (error) {
      if (error instanceof AllocationError && typeof settled.allocator === 'object') {
        throw new Failure(`the allocator ${settled.allocator.name} is wrong: ${error.message}`);
      }
      if (!(error instanceof CompileError)) throw error;
      for (const diagnostic of error.diagnostics) reportDiagnostic(diagnostic, textOf(diagnostic.file));
      throw new Reported();
    }
  }

  /** An object file, through whichever assembler was asked for. */
  object(sources: readonly Source[], options: CompileOptions = {}): Uint8Array {
    if (this.invocation.assembler === 'builtin') return this.compile(sources, { ...options, output: 'object' });
    return assemble(this.compile(sources, { ...options, output: 'nasm' }), this.invocation);
  }

  /** Compiles and links all of it. */
  link(output: string, options: CompileOptions = {}): void {
    const { invocation, groups } = this;
    if (invocation.freestanding && invocation.assembler === 'builtin') {
      return writeOutput(output, this.compile([...groups.values()].flat(), { ...options, output: 'executable' }), true);
    }
    const inputs = this.parts.flatMap((part) => {
      const sources = groups.get(part);
      return sources === undefined
        ? (part.linkerInput ?? [])
        : writeScratch(`${stemOf(part.file)}.o`, this.object(sources, options));
    });
    link(inputs, output, invocation);
  }

  private read(file: InputFile, clang: string | undefined): Part {
    const { invocation } = this;
    const { path, language } = file;
    if (language === 'linker')
      return { file, source: undefined, linkerInput: path.startsWith('-') ? path : asFileArgument(path) };
    if (language === 'llvm' || language === 'tinyc') {
      return {
        file,
        source: { name: path === '-' ? '<stdin>' : path, text: readInput(path), language },
        linkerInput: undefined,
      };
    }
    if (language === 'c' && clang !== undefined)
      return { file, source: translateC(clang, file, invocation), linkerInput: undefined };

    const needsUs =
      invocation.stop === 'assembly' ||
      invocation.emit !== undefined ||
      invocation.freestanding ||
      invocation.command === 'explore';
    if (language === 'c' && needsUs)
      throw new Failure(
        `${path} is C, which Spillway reads through clang. Install it (apt install clang), or name it in SPILLWAY_CLANG.`,
      );
    if (needsUs) throw new Failure(`${path} is already assembly`);
    if (language === 'c') report('note', `no clang was found, so cc compiles ${path}`);
    const object = scratchPath(`${stemOf(file)}.o`);
    compileWithCc(file, invocation, object);
    return { file, source: undefined, linkerInput: object };
  }
}

/** What outputs are named after. */
export function stemOf({ path }: InputFile): string {
  return path === '-' ? 'stdin' : parse(path).name;
}
