import { relative } from 'node:path';
import { Command } from 'commander';
import { level, listOf, oneOf, orDefault, wholeNumber } from '../arguments.js';
import { asProgram, benchmarks } from '../bench/benchmarks.js';
import { programsFolder } from '../paths.js';
import { difference, messageOf, success } from '../processes.js';
import type { Assembler, Subject } from '../subject.js';
import { showFailure, showProgress, showResult } from '../terminal.js';
import { allFrontEnds, type Axes, defaultFrontEnd, levels, product, standardMatrix } from './matrix.js';
import { findPrograms, type Program } from './program.js';
import { outputOfClang, runProgram } from './run-program.js';

interface Options {
  O?: Axes['levels'];
  alloc?: Axes['allocators'];
  regs?: Axes['registers'];
  assembler?: Axes['assemblers'];
  clang?: string;
  benchmarks?: boolean;
  peer?: boolean;
}

export function runCommand(subject: Subject): Command {
  const allocator = orDefault(oneOf(subject.allocators));
  const allocators = (text: string): Axes['allocators'] =>
    text === 'all' ? subject.allocators : listOf(allocator)(text);
  return new Command('run')
    .summary('run programs against their expected output')
    .description(
      'Runs programs against their expected output. By default: each level through each assembler, each allocator ' +
        'at 0, 2, 5 and all registers, and C from both clangs at each of their levels. With lists: every combination.',
    )
    .argument('[path...]', 'programs, or folders of them (default: apps/test/programs)')
    .option('-O <list>', 'levels', listOf(level))
    .option('--alloc <list>', 'allocators, or "all"', allocators)
    .option('--regs <list>', 'register limits, such as 0,2,default', listOf(orDefault(wholeNumber)))
    .option('--assembler <list>', 'builtin, nasm', listOf(oneOf<Assembler>(['builtin', 'nasm'])))
    .option('--clang <command>', 'the one front end for C, such as "clang-14 -O0 -g"')
    .option('--benchmarks', 'run the benchmarks on their tiny inputs')
    .option('--peer', "check the expected-output comments against clang's build instead")
    .action((paths: string[], options: Options) => {
      const named = paths.length > 0 || options.benchmarks ? paths : [programsFolder];
      const found = [...named.flatMap(findPrograms), ...(options.benchmarks ? benchmarks.map(asProgram) : [])];
      const programs = options.peer ? found.filter(({ expected, beyondClang }) => expected && !beyondClang) : found;
      let passed = 0;
      for (const program of programs) {
        showProgress(relative('.', program.path));
        const faults = faultsOf(subject, program, options);
        faults.slice(0, 3).forEach(showFailure);
        if (faults.length > 3) showFailure(`${relative('.', program.path)} in ${faults.length - 3} more ways`);
        if (faults.length === 0) passed++;
      }
      showResult(`${passed} of ${programs.length} programs passed`);
    });
}

function faultsOf(subject: Subject, program: Program, options: Options): string[] {
  try {
    return options.peer ? faultsOfComments(program) : faultsOfSubject(subject, program, options);
  } catch (error) {
    return [messageOf(error)];
  }
}

function faultsOfComments(program: Program): string[] {
  const fault = difference(program.expected ?? '', { ending: success, output: outputOfClang(program), errors: '' });
  return fault === undefined ? [] : [`${program.path} by clang: ${fault}`];
}

function faultsOfSubject(subject: Subject, program: Program, options: Options): string[] {
  const axes = { levels: options.O, allocators: options.alloc, registers: options.regs, assemblers: options.assembler };
  const chosen = Object.values(axes).some(Boolean);
  const matrix = chosen ? product(axes) : standardMatrix(subject.allocators);
  const faults = runProgram(subject, program, matrix, options.clang?.split(' ') ?? defaultFrontEnd);
  if (chosen || options.clang !== undefined || !program.path.endsWith('.c')) return faults;
  return [
    ...faults,
    ...allFrontEnds.flatMap((frontEnd) => runProgram(subject, program, product({ levels }), frontEnd)),
  ];
}
