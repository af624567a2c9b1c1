import { extname } from 'node:path';

export type Command = 'build' | 'run' | 'compare' | 'explore';

/** `foreign` is assembly for the system's assembler; `linker` is any other file, or an option among the files. */
export type Language = 'llvm' | 'tinyc' | 'c' | 'foreign' | 'linker';

export interface InputFile {
  readonly path: string;
  readonly language: Language;
}

/** What `--emit` can show. */
export const stages = ['ir', 'mir', 'cfg', 'liveness', 'intervals', 'interference', 'assignment'] as const;
export type Stage = (typeof stages)[number];
/** What `--format` can ask for. */
export const formats = ['text', 'dot', 'json'] as const;
export type Format = (typeof formats)[number];

/** What a command line asks for. */
export class Invocation {
  command: Command = 'build';
  /** In the order given, which the linker cares about. */
  readonly inputs: InputFile[] = [];
  /** What `-x` has said of the files that follow. */
  language: Language | undefined;
  output: string | undefined;
  stop: 'preprocess' | 'assembly' | 'object' | undefined;
  /** The text after `-O`. */
  optimization: string = '2';
  /** `compare` takes several of each. */
  allocators: string[] = [];
  registers: number[] = [];
  assembler: 'builtin' | 'nasm' = 'builtin';
  readonly disabled: string[] = [];
  check: boolean = false;
  debug: boolean = false;
  pic: boolean = false;
  freestanding: boolean = false;
  wholeProgram: boolean = false;
  interprocedural: boolean | undefined;
  profileGenerate: string | undefined;
  profileUse: string | undefined;
  emit: Stage | undefined;
  format: Format = 'text';
  statistics: boolean = false;
  verbose: boolean = false;
  help: boolean = false;
  version: boolean = false;
  /** A question about the C compiler, such as `-dumpmachine`, which it answers itself. */
  query: string | undefined;
  /** For the C front end, and for the linker. */
  readonly cFlags: string[] = [];
  readonly linkFlags: string[] = [];
  /** What follows `--`. */
  programArguments: string[] = [];

  get level(): 0 | 1 | 2 {
    return this.optimization === '0' ? 0 : ['', '1', 'g'].includes(this.optimization) ? 1 : 2;
  }

  /** The inputs that are files, and not options for the linker. */
  get files(): InputFile[] {
    return this.inputs.filter(({ path }) => path === '-' || !path.startsWith('-'));
  }

  addFile(path: string): void {
    this.inputs.push({ path, language: this.language ?? languageOf(path) });
  }
}

const languages = new Map<string, Language>([
  ['.ll', 'llvm'],
  // The parser knows bitcode when it sees it, and says what to do.
  ['.bc', 'llvm'],
  ['.tc', 'tinyc'],
  ['.c', 'c'],
  ['.i', 'c'],
  ['.s', 'foreign'],
]);

function languageOf(path: string): Language {
  return path === '-' ? 'llvm' : (languages.get(extname(path).toLowerCase()) ?? 'linker');
}
