import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { needs } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { shapes } from '../src/bench/shapes.js';
import { inScratchFolder } from '../src/paths.js';
import { readProgram } from '../src/run/program.js';
import { runProgram } from '../src/run/run-program.js';
import { spillway } from '../src/spillway.js';

// These check only the result. `bench scale` measures how time and memory grow.
describe.runIf(needs('gcc'))('programs that are huge in one direction', () => {
  test.each(shapes)('$name, $size of them', ({ size, write }) => {
    const { text, expected } = write(size);
    const faults = inScratchFolder((folder) => {
      const path = join(folder, 'huge.ll');
      writeFileSync(path, text);
      return runProgram(spillway, { ...readProgram(path), expected }, [{ level: 0 }, { level: 2 }]);
    });
    expect(faults).toEqual([]);
  });
});

describe('a frame whose offsets would not fit in 32 bits is refused', () => {
  test.each([
    ['one slot', [2 ** 31]],
    ['one slot that wraps to a small size', [2 ** 32 + 16]],
    ['slots that fit one by one', [2 ** 29, 2 ** 29, 2 ** 29, 2 ** 29, 2 ** 29]],
  ])('%s', (_, sizes) => {
    const slots = sizes.map((size, index) => `%slot${index} = alloca [${size} x i8]`);
    const uses = sizes.map((_, index) => `call void @use(ptr %slot${index})`);
    const text = ['declare void @use(ptr)', 'define void @f() {', ...slots, ...uses, 'ret void', '}'].join('\n');
    expect(() => spillway.compile({ name: 'frame.ll', text }, {})).toThrow(
      /(frame|stack|alloca).*(limit|large|most|more than)/is,
    );
  });
});
