import { readFileSync } from 'node:fs';
import { ElfWriter } from '@spillway/emit-elf';
import { NasmWriter } from '@spillway/emit-nasm';
import { Anchor, MachineModule, SymbolKind } from '@spillway/mir';
import { needs } from '@spillway/tooling';
import * as x64 from '@spillway/x64';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Code, emit, workshop } from '../../x64/test/machine-code.js';

const { run, write, path } = workshop();

function disassemble(module, codes) {
  write('ours.o', emit(ElfWriter, module, codes));
  write('theirs.asm', emit(NasmWriter, module, codes));
  run('nasm', '-felf64', '-Werror', 'theirs.asm');
  return ['ours.o', 'theirs.o'].map((file) =>
    run('objdump', '-drw', '-Mintel', file)
      .split('\n')
      .filter((line) => /^ +[\da-f]+:/.test(line))
      .map((line) => line.replace(/ <.*?>/, '')),
  );
}

function expectAlike(module, codes) {
  const [ours, theirs] = disassemble(module, codes);
  expect(ours.flatMap((line, at) => (line === theirs[at] ? [] : [line, theirs[at]])).slice(0, 6)).toEqual([]);
  expect(ours.length).toBe(theirs.length);
  return ours;
}

const PAIRS = [
  [0, 1],
  [6, 7],
  [1, 0],
  [12, 5],
  [3, 13],
  [0, 0],
  [4, 15],
  [9, 8],
];
const IMMEDIATES = [1, 0, -1, 127, 128, -128, -129, 0x7fff, 0x8000, 0x7fffffff, -0x80000000];

function addresses(symbol) {
  const bases = ['rax', 'rsp', 'rbp', 'r12', 'r13'];
  return [
    ...bases.flatMap((base) => [0, -128, 128].map((displacement) => ({ base, displacement }))),
    ...bases.map((base, at) => ({ base, index: ['r12', 'rbp', 'r13', 'rax', 'r13'][at], scale: [1, 2, 4, 8, 1][at] })),
    ...[1, 2, 8].map((scale) => ({ index: 'r13', scale, displacement: 4 })),
    { base: 'rcx', index: 'rsp' },
    { displacement: 64 },
    { anchor: Anchor.ThreadPointer },
    { anchor: Anchor.ThreadPointer, base: 'r9', displacement: -8 },
    { symbol, displacement: 12 },
  ];
}

describe.runIf(needs('nasm', 'objdump'))('the built-in encoder and NASM', () => {
  it('agree on every form', () => {
    const module = new MachineModule('forms');
    const code = new Code(module, 'f');
    const symbol = module.addSymbol('outside', SymbolKind.Data);
    const places = addresses(symbol);
    const forms = [];
    for (const form of x64.allForms().filter((packed) => x64.shapeOf(packed) < x64.Shape.Label)) {
      const shape = x64.shapeOf(form);
      const { banks, conditional } = x64.describeForm(form);
      const rounds = x64.hasAddress(shape) ? places.length : x64.hasImmediate(shape) ? 48 : conditional ? 16 : 8;
      for (let round = 0; round < rounds; round++) {
        const registers = PAIRS[round % PAIRS.length]
          .slice(0, x64.registerCountOf(shape))
          .map((number, index) => x64.registerNames[number + 16 * banks[shape === x64.Shape.MR ? 1 : index]]);
        const address = x64.hasAddress(shape) ? places[round] : {};
        const immediate = IMMEDIATES[round % IMMEDIATES.length];
        code.add(form, registers.join(' '), { ...address, immediate, condition: round % 16 });
        forms.push(form);
      }
    }
    const lines = expectAlike(module, [code]);
    expect(lines.length).toBe(forms.length);

    const sizes = { BYTE: 1, WORD: 2, DWORD: 4, QWORD: 8, TBYTE: 10, XMMWORD: 16 };
    const misjudged = forms.filter(
      (form, at) => x64.memoryBytes(form) !== (sizes[/(\w+) PTR/.exec(lines[at])?.[1]] ?? 0),
    );
    expect([...new Set(misjudged)].map(x64.opcodeName)).toEqual([]);
  }, 60_000);

  it('pick the shortest move of a 64-bit constant', () => {
    const module = new MachineModule('constants');
    const code = new Code(module, 'f');
    for (const immediate of [0xffffffffn, -1n, 1n << 32n, -0x80000001n]) code.add('mov.ri64', 'r9', { immediate });
    expect(expectAlike(module, [code]).map((line) => line.split('\t')[2])).toEqual([
      'mov    r9d,0xffffffff',
      'mov    r9,0xffffffffffffffff',
      'movabs r9,0x100000000',
      'movabs r9,0xffffffff7fffffff',
    ]);
  });

  function jumping(module, name, blocks) {
    const code = new Code(module, name);
    const labels = blocks.map(() => code.fn.addBlock());
    blocks.forEach(({ filler, reach, condition, align }, at) => {
      code.fallInto(labels[at]);
      if (align) code.fn.alignments.set(labels[at], align);
      for (let count = 0; count < filler; count++) code.add('int3');
      code.jump(labels[Math.max(0, Math.min(blocks.length - 1, at + reach))], condition);
    });
    return code;
  }

  it('agree on jumps and padding', () => {
    const block = fc.record({
      filler: fc.nat(40),
      reach: fc.integer({ min: -8, max: 8 }),
      condition: fc.option(fc.nat(15), { nil: undefined }),
      align: fc.constantFrom(0, 0, 0, 16, 32),
    });
    const module = new MachineModule('jumps');
    const samples = fc.sample(fc.array(block, { minLength: 20, maxLength: 30 }), { seed: 1, numRuns: 20 });
    expectAlike(
      module,
      samples.map((blocks, at) => jumping(module, `f${at}`, blocks)),
    );
  });

  it('settle a long chain of jumps that each push the one before out of reach', () => {
    const module = new MachineModule('chain');
    const blocks = Array.from({ length: 40 }, (_, at) => ({ filler: at === 37 ? 130 : 124, reach: 2, condition: 4 }));
    expectAlike(module, [jumping(module, 'f', blocks)]);
    expect(readFileSync(path('theirs.asm'), 'utf8').match(/near/g).length).toBeGreaterThanOrEqual(37);
  });
});
