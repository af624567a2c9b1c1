import { clang, oldClang } from '../peers.js';
import type { Command } from '../processes.js';
import type { Assembler, Level, Settings } from '../subject.js';

/** The values to try for each setting. `undefined` stands for the default. */
export interface Axes {
  levels?: readonly Level[];
  allocators?: readonly (string | undefined)[];
  registers?: readonly (number | undefined)[];
  assemblers?: readonly Assembler[];
}

export const levels: readonly Level[] = [0, 1, 2];
export const registerLimits = [0, 2, 5, undefined];

/** Every combination along the given axes. */
export function product(axes: Axes): Settings[] {
  const matrix: Settings[] = [];
  for (const level of axes.levels ?? [undefined])
    for (const allocator of axes.allocators ?? [undefined])
      for (const registers of axes.registers ?? [undefined])
        for (const assembler of axes.assemblers ?? [undefined]) matrix.push({ level, allocator, registers, assembler });
  return matrix;
}

/** Each level through each assembler, and each allocator at each register limit. */
export function standardMatrix(allocators: readonly string[]): Settings[] {
  return [
    ...product({ levels, assemblers: ['builtin', 'nasm'] }),
    ...product({ allocators, registers: registerLimits }),
  ];
}

/** How C becomes IR unless something else is asked for. */
export const defaultFrontEnd: Command = [clang, '-O2'];

/** Both clangs, at each level that changes what they write. */
export const allFrontEnds: readonly Command[] = [clang, oldClang].flatMap((version) =>
  [['-O0'], ['-O1'], ['-O2'], ['-O3'], ['-Os'], ['-O0', '-g'], ['-O2', '-g']].map((flags) => [version, ...flags]),
);
