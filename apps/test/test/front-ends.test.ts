import { basename } from 'node:path';
import { needs } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { programsFolder } from '../src/paths.js';
import { allFrontEnds, levels } from '../src/run/matrix.js';
import { findPrograms } from '../src/run/program.js';
import { runProgram } from '../src/run/run-program.js';
import { spillway } from './built.js';

describe.runIf(needs('gcc', 'clang-19', 'clang-14'))('IR from both clangs at each of their levels', () => {
  const programs = findPrograms(programsFolder).filter(({ path }) => path.endsWith('.c'));
  for (const [row, program] of programs.entries()) {
    test(basename(program.path), () => {
      // Our own levels take turns. `run` tries them all.
      const faults = allFrontEnds.flatMap((frontEnd, column) =>
        runProgram(spillway, program, [{ level: levels[(row + column) % levels.length] }], frontEnd),
      );
      expect(faults).toEqual([]);
    });
  }
});
