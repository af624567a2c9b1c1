import { allocatorNames, compile } from '@spillway/compiler';
import { describe, expect, test } from 'vitest';
import { answer } from '../src/compiler/answer.js';
import { markChanges } from '../src/compiler/changes.js';
import { flowDot, interferenceDot } from '../src/layout/dot.js';
import { tokensOf } from '../src/views/tokens.js';
import { awkward, crowded, gcd } from './programs.js';

function explore(text, settings = {}, functionName?) {
  const language = text.includes('define') ? 'llvm' : 'tinyc';
  const { report, diagnostics } = answer({ source: { name: 'program', language, text }, settings, functionName });
  expect(diagnostics).toEqual([]);
  return report;
}

/** Instructions without labels, which are named differently when someone is looking. */
const instructions = (assembly) => assembly.match(/^(\.m\d+:)? +(?!j|d[bwdq] )\w.*$/gm);

describe.each(allocatorNames)('%s', (allocator) => {
  const settings = { allocator, registers: 3 };

  test('being watched does not change the code', () => {
    const { bytes } = compile({ name: 'program', language: 'tinyc', text: crowded }, { ...settings, output: 'nasm' });
    expect(instructions(explore(crowded, settings).assembly)).toEqual(instructions(new TextDecoder().decode(bytes)));
  });

  test('the chart has each value in the register that it is read from, and a row for each spill and reload', () => {
    const { chart, counts } = explore(crowded, settings).allocation;
    const reads = chart.lines.flatMap(({ text }, row) =>
      [...text.replace(/.* = /, '').matchAll(/%([\w.]+):(r\w+)/g)].map(([, value, register]) => ({
        row,
        value,
        register,
      })),
    );
    expect(reads.length).toBeGreaterThan(5);
    for (const { row, value, register } of reads) {
      const { segments } = chart.ranges.find((range) => range.value === value);
      expect(segments.find(({ from, to }) => from <= 2 * row && 2 * row < to)?.register).toBe(register);
    }
    expect(counts.spills).toBeGreaterThan(0);
    expect(chart.lines.filter(({ mark }) => mark === 'spill')).toHaveLength(counts.spills);
  });

  test('the divisor of the remainder is followed into the assembly', () => {
    const { stages, heirs } = explore(gcd, { allocator, level: 0 });
    const division = stages.at(-1).lines.find(({ text }) => /^ +div /.test(text));
    expect(division.source).toBe(10);
    expect(tokensOf(division).at(-1).value).toBe(heirs.get('b') ?? 'b');
  });
});

test('each function gets its own assembly, and one that is gone gives way to another', () => {
  for (const name of ['other', 'mix']) {
    const { lines } = explore(crowded, {}, name).stages.at(-1);
    expect(lines.filter(({ text }) => /^\w/.test(text))).toMatchObject([{ text: `${name}:` }]);
  }
  expect(explore(crowded, {}, 'renamed').functionName).toBe('mix');
});

test('lines are marked as new, moved or leaving', () => {
  const stage = (...texts) => ({ pass: '', form: 'SSA IR', lines: texts.map((text) => ({ text, source: 0 })) });
  const before = stage('a:', ' x', 'b:', ' y', ' z', ' z');
  const after = stage('a:', ' x', ' y', 'b:', ' z', ' w');
  markChanges(before, after);
  expect(after.lines.map(({ mark }) => mark ?? '')).toEqual(['', '', 'moved', '', '', 'new']);
  expect(before.lines.flatMap(({ leaves }, row) => (leaves ? row : []))).toEqual([5]);
});

test('no name reaches DOT, and an odd one is the same value in every listing', () => {
  const { allocation, stages } = explore(awkward, { allocator: 'irc' });
  const size = { width: 10, height: 10 };
  expect(flowDot(allocation.flow, [size]) + interferenceDot(allocation.nodes, () => size)).not.toMatch(/<|n9 /);
  for (const { lines } of stages) expect(lines.flatMap(tokensOf).map(({ value }) => value)).toContain('<u>é');
});
