import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { programsFolder } from '../paths.js';
import { clang, llc, noVectors, translate } from '../peers.js';
import { type Command, runTool } from '../processes.js';
import { type Benchmark, benchmarks, type IrForm, irOf, sourceOf } from './benchmarks.js';
import { type Bench, type Contender, type Heat, raceCommands, racePrograms } from './race.js';
import { saves } from './saves.js';
import { shapes } from './shapes.js';
import { spills } from './spills.js';
import type { Table } from './table.js';

/** The three sieves are one program thrice, and would outweigh the others in a mean. */
const general = benchmarks.filter(({ group }) => group !== 'sieve');
const optimisingClang = [clang, '-O2', ...noVectors, '-c'];

function peer(name: string, command: Command, form: IrForm): Contender {
  return { name, build: (benchmark) => translate(command, irOf(benchmark, form), '.o') };
}

function ours(bench: Bench, name: string, form: IrForm | 'tinyc', ...flags: string[]): Contender {
  return {
    name,
    build(benchmark, object) {
      const input = form === 'tinyc' ? sourceOf(benchmark, '.tc') : irOf(benchmark, form);
      runTool([...bench.spillway, ...flags, '-c', input, '-o', object]);
      return object;
    },
  };
}

function trained(bench: Bench): Contender {
  return {
    name: 'Spillway, profile and whole program',
    build(benchmark, object) {
      const compile = [...bench.spillway, '-fwhole-program', irOf(benchmark, 'scalar')];
      const [counting, profile] = [`${object}.counting`, `${object}.profile`];
      runTool([...compile, `-fprofile-generate=${profile}`, '-o', counting, '-lm']);
      runTool([counting, ...benchmark.inputs.train]);
      runTool([...compile, `-fprofile-use=${profile}`, '-c', '-o', object]);
      return object;
    },
  };
}

function againstLlc(bench: Bench, title: string, form: IrForm, contender: Contender): Table[] {
  const [time, size] = racePrograms(bench, title, general, [peer('llc -O2', llc(2), form), contender]);
  return [{ ...time, charted: true }, size];
}

/** Both compilers take the same IR to an object file. */
function compiling(bench: Bench, benchmark: Benchmark, form: IrForm, theirs: Command, level: number): Heat {
  return {
    name: `${benchmark.name} -O${level}`,
    commands: (folder) =>
      [theirs, [...bench.spillway, `-O${level}`, '-c']].map((compiler) => [
        ...compiler,
        irOf(benchmark, form),
        '-o',
        join(folder, 'out.o'),
      ]),
  };
}

function compileTime(bench: Bench): Table[] {
  const duktape = general.filter(({ name }) => name === 'duktape' && bench.wants(name));
  const heats = duktape.flatMap((program) =>
    [2, 0].map((level) => compiling(bench, program, 'scalar', llc(level), level)),
  );
  return raceCommands(bench, 'Compiling', ['llc', 'Spillway'], heats);
}

function startUp(bench: Bench): Table[] {
  const file = join(programsFolder, 'cases/symbol-names.ll');
  const commands = (folder: string): Command[] => [
    [process.execPath, '-e', '0'],
    [...bench.spillway, '-c', file, '-o', join(folder, 'out.o')],
  ];
  const heats = [{ name: 'a file of 20 lines', commands }];
  // These runs are so short that it takes more of them to find a quiet one.
  return raceCommands({ ...bench, runs: bench.runs * 5 }, 'Starting', ['node -e 0', 'Spillway'], heats).slice(0, 1);
}

function unoptimised(bench: Bench): Table[] {
  const title = 'From unoptimised IR';
  const contenders = [peer('clang -O2', optimisingClang, 'raw'), ours(bench, 'Spillway', 'raw')];
  const programs = general.filter(({ name }) => bench.wants(name));
  const heats = programs.map((program) => ({
    ...compiling(bench, program, 'raw', optimisingClang, 2),
    name: program.name,
  }));
  const files = programs.map((program) => irOf(program, 'raw'));
  const together: Heat = {
    name: `${files.length} files`,
    commands: (folder) =>
      [optimisingClang, [...bench.spillway, '-O2', '-c']].map((compiler) => [
        'env',
        '-C',
        folder,
        ...compiler,
        ...files,
      ]),
  };
  const columns = ['clang -O2', 'Spillway'];
  const [apart] = raceCommands(bench, `${title}, compiling`, columns, heats);
  const [atOnce] = raceCommands(
    bench,
    `${title}, compiling in one command`,
    columns,
    files.length > 1 ? [together] : [],
  );
  return [...racePrograms(bench, title, general, contenders), { ...apart, style: 'totals' }, atOnce];
}

function ablation(bench: Bench): Table[] {
  const without = ['--disable=ssa', '--disable=opt', '-fno-peephole'].map((flag) => ours(bench, flag, 'raw', flag));
  const contenders = [peer('clang -O2', optimisingClang, 'raw'), ours(bench, 'Spillway', 'raw'), ...without];
  return racePrograms(bench, 'Passes left out, on the training input', general, contenders, 'train');
}

function allocators(bench: Bench): Table[] {
  const each = bench.allocators.map((name) => ours(bench, name, 'scalar', `--alloc=${name}`));
  const contenders = [peer('llc -O2', llc(2), 'scalar'), ...each];
  return racePrograms(bench, 'Allocators, on the training input', general, contenders, 'train');
}

function callHeavyPrograms(bench: Bench): Table[] {
  const callHeavy = benchmarks.filter(({ group }) => group === 'calls');
  return racePrograms(bench, 'Call-heavy programs', callHeavy, [
    peer('llc -O2', llc(2), 'scalar'),
    peer('llc -enable-ipra', [...llc(2), '-enable-ipra'], 'scalar'),
    ours(bench, '-fno-ipa-ra', 'scalar', '-fno-ipa-ra'),
    ours(bench, 'Spillway', 'scalar'),
    ours(bench, 'inlining alone', 'inlined', '-fno-ipa-ra'),
  ]);
}

function sieves(bench: Bench): Table[] {
  const gcc: Contender = { name: 'gcc -O2', build: (sieve) => translate(['gcc', '-O2', '-c'], sourceOf(sieve), '.o') };
  const programs = benchmarks.filter(({ group }) => group === 'sieve');
  return racePrograms(bench, 'TinyC against C', programs, [gcc, ours(bench, 'Spillway', 'tinyc')]);
}

function scale(bench: Bench): Table[] {
  const heats = shapes
    .filter(({ name }) => bench.wants(name))
    .map(({ name, size, write }) => ({
      name: `${name} (${size.toLocaleString('en')})`,
      commands: (folder: string) =>
        [size / 10, size].map((count) => {
          const file = join(folder, `${count}.ll`);
          writeFileSync(file, write(count).text);
          return [...bench.spillway, '-c', file, '-o', join(folder, 'out.o')];
        }),
    }));
  const [elapsed, , memory] = raceCommands(bench, 'Scaling', ['a tenth', 'full size'], heats);
  return [elapsed, memory];
}

/** The suites by name. docs/testing.md says what each compares. */
export const suites: Record<string, (bench: Bench) => Table[]> = {
  default: (bench) => againstLlc(bench, 'Default options', 'scalar', ours(bench, 'Spillway', 'scalar')),
  profile: (bench) => againstLlc(bench, 'With a profile', 'scalar', trained(bench)),
  vector: (bench) => againstLlc(bench, 'Vectorised IR', 'vector', ours(bench, 'Spillway, vectorised IR', 'vector')),
  O0: (bench) =>
    racePrograms(
      bench,
      'At -O0, on the training input',
      general,
      [peer('llc -O0', llc(0), 'scalar'), ours(bench, 'Spillway -O0', 'scalar', '-O0')],
      'train',
    ),
  allocators,
  spills,
  saves,
  interprocedural: (bench) => [...saves(bench), ...callHeavyPrograms(bench)],
  unoptimised,
  ablation,
  sieves,
  compile: compileTime,
  startup: startUp,
  scale,
};
