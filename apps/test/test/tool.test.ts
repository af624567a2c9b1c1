// The tool itself must be able to fail. llc stands in for Spillway here, with and without a planted fault.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { needs } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { benchmarks, sourceOf } from '../src/bench/benchmarks.js';
import { drawChart } from '../src/bench/chart.js';
import { racePrograms } from '../src/bench/race.js';
import { meansOf, toMarkdown } from '../src/bench/table.js';
import { abi } from '../src/fuzz/abi.js';
import { runCampaign } from '../src/fuzz/campaign.js';
import { csmith, csmithHeaders } from '../src/fuzz/csmith.js';
import { randomIr, randomModule, textOf } from '../src/fuzz/ir/generator.js';
import { benchmarksFolder, inScratchFolder, programsFolder } from '../src/paths.js';
import { llc } from '../src/peers.js';
import { findPrograms, readProgram } from '../src/run/program.js';
import { outputOfClang, runProgram } from '../src/run/run-program.js';

function standIn(tamper = (text) => text) {
  const [program, ...flags] = llc(1);
  const compile = ({ text }) => execFileSync(program, flags, { input: tamper(Buffer.from(text).toString()) });
  return { allocators: ['llc'], compile };
}

describe.runIf(needs('gcc', 'llc-19', 'clang-19'))('run', () => {
  const dirtyBits = readProgram(join(programsFolder, 'cases/dirty-bits.ll'));

  test('passes a right compiler', () => {
    expect(runProgram(standIn(), dirtyBits, [{}])).toEqual([]);
  });

  test.each([
    ['wrong output', 'lshr', 'ashr', 'line 1: expected "1 15 48 -5 4 -1", got "1 255 48 -5 4 -1"'],
    ['a wrong status', 'ret i32 0', 'ret i32 3', 'ended with exit 3'],
    ['a crash', 'ptr @wide', 'ptr null', 'ended with SIGSEGV'],
    ['a failed link', '@printf', '@missing', 'undefined reference'],
  ])('catches %s', (_, right, wrong, message) => {
    const subject = standIn((text) => text.replaceAll(right, wrong));
    expect(runProgram(subject, dirtyBits, [{}])).toEqual([expect.stringContaining(message)]);
  });

  for (const program of findPrograms(programsFolder).filter(({ expected, beyondClang }) => expected && !beyondClang)) {
    test(`clang agrees with the comments of ${basename(program.path)}`, () => {
      expect(outputOfClang(program)).toBe(program.expected);
    });
  }
});

describe.runIf(needs('gcc', 'llc-19', 'opt-19', 'clang-19', 'csmith', csmithHeaders))('fuzz', () => {
  const campaign = (generator, subject, failuresFolder) => ({
    name: 'planted',
    generator,
    subject,
    given: { assembler: 'builtin' },
    failuresFolder,
  });

  test.each([
    ['ir', randomIr(), (text) => text.replaceAll('= sext', '= zext')],
    ['csmith', csmith, (text) => text.replaceAll('= lshr', '= ashr')],
    ['abi', abi, (text) => text.replace(/(call|define dso_local) (?=.*@callee_)/g, '$1 win64cc ')],
  ])('%s catches a miscompile, and leaves the case on disk', (_, generator, tamper) => {
    inScratchFolder((folder) => {
      const { failures } = runCampaign(campaign(generator, standIn(tamper), folder), 1, 2);
      expect(failures[0].reason).toMatch(/expected .*, got/);
      expect(readFileSync(join(failures[0].folder, 'replay.sh'), 'utf8')).toContain('spillway --check');
    });
  });

  test("random IR means the same after LLVM's optimiser, which exploits undefined behaviour", () => {
    const optimised = standIn((input) => execFileSync('opt-19', ['-O2'], { input }));
    inScratchFolder((folder) => {
      expect(runCampaign(campaign(randomIr(), optimised, folder), 0, 9)).toEqual({
        passed: 10,
        skipped: {},
        failures: [],
      });
    });
  });

  test('a seed always gives the same program', () => {
    expect(textOf(randomModule(5))).toBe(textOf(randomModule(5)));
    expect(textOf(randomModule(5, ['vectors', 'floats', 'fp80']))).not.toMatch(/<\d+ x|float|fp80/);
  });
});

describe('bench', () => {
  const rows = [
    { name: 'a<b', values: [100, 200, 50] },
    { name: 'c', values: [10, 80, undefined] },
  ];
  const table = { title: 'T', unit: 'ms', columns: ['peer', 'slow', 'broken'], rows, style: 'ratios' };

  test('takes geometric means, but none over a failure', () => {
    expect(meansOf(table)).toEqual([1, expect.closeTo(4), undefined]);
    expect(toMarkdown(table)).toMatch(/\| a<b +\| 100 ms \| 2.00 × \| 0.50 × \|\n.*\n.*mean.*\| 4.00 × \| failed \|/);
  });

  test('draws names as text', () => {
    expect(drawChart([table])).toContain('>a&lt;b</text>');
  });

  test.runIf(needs('gcc', 'size'))('gives no time to a program that prints something else', () => {
    const problems = [];
    const bench = {
      runs: 1,
      wants: (name) => name === 'fib',
      progress() {},
      fail: (problem) => problems.push(problem),
    };
    const gcc = (name, level, tamper = (text) => text) => ({
      name,
      build(benchmark, object) {
        const input = tamper(readFileSync(sourceOf(benchmark), 'utf8'));
        execFileSync('gcc', [level, `-I${benchmarksFolder}`, '-xc', '-c', '-', '-o', object], { input });
        return object;
      },
    });
    const contenders = [
      gcc('peer', '-O0'),
      gcc('right', '-O1'),
      gcc('wrong', '-O0', (text) => text.replace('? n', '? 1')),
    ];
    const [time] = racePrograms(bench, 'T', benchmarks, contenders, 'tiny');
    expect(time.rows).toEqual([{ name: 'fib', values: [expect.any(Number), expect.any(Number), undefined] }]);
    expect(problems).toEqual([expect.stringMatching(/^fib, wrong: printed .*, not "610\\n"/)]);
  });
});
