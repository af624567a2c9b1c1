import { basename, join } from 'node:path';
import { needs } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { programsFolder } from '../src/paths.js';
import { standardMatrix } from '../src/run/matrix.js';
import { findPrograms } from '../src/run/program.js';
import { runProgram } from '../src/run/run-program.js';
import { spillway } from './built.js';

describe.runIf(needs('gcc', 'nasm', 'clang-19')).each(['cases', 'faults', 'c'])('programs/%s', (folder) => {
  for (const program of findPrograms(join(programsFolder, folder))) {
    test(`${basename(program.path)} holds at each level, with each allocator and assembler`, () => {
      expect(runProgram(spillway, program, standardMatrix(spillway.allocators))).toEqual([]);
    });
  }
});
