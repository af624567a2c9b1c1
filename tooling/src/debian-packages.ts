import { run } from './processes.js';
import { hasTool } from './system-tools.js';

/** The Debian packages that the tests use, each with a program or file that shows it to be installed. */
const evidenceOf: Record<string, string> = {
  binutils: 'objdump',
  chromium: 'chromium',
  clang: 'clang',
  'clang-19': 'clang-19',
  csmith: 'csmith',
  'duktape-dev': '/usr/share/duktape/duktape.c',
  gdb: 'gdb',
  git: 'git',
  'libcsmith-dev': '/usr/include/csmith/csmith.h',
  'libstb-dev': '/usr/include/stb/stb_image.h',
  'libxxhash-dev': '/usr/include/xxhash.h',
  'llvm-19': 'llc-19',
  make: 'make',
  nasm: 'nasm',
};

/** What installing needs from the machine. */
export interface Machine {
  readonly isRoot: boolean;
  has(tool: string): boolean;
  run(program: string, args: readonly string[]): boolean;
}

const thisMachine: Machine = { isRoot: process.getuid?.() === 0, has: hasTool, run };

/** Installs the missing packages when run as root. Returns the command that installs those still missing, if any are. */
export function provideDebianPackages(machine: Machine = thisMachine): string | undefined {
  const missing = (): string[] => Object.keys(evidenceOf).filter((name) => !machine.has(evidenceOf[name]));
  const install = (names: string[]): boolean =>
    machine.run('apt-get', ['install', '-y', '-qq', '--no-install-recommends', ...names]);
  if (missing().length > 0 && machine.isRoot && machine.has('apt-get')) {
    machine.run('apt-get', ['update', '-qq']);
    // One package that this release lacks must not keep the others out.
    if (!install(missing())) for (const name of missing()) install([name]);
  }
  return missing().length > 0 ? `sudo apt-get update && sudo apt-get install ${missing().join(' ')}` : undefined;
}
