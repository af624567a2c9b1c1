import { randomFunction } from '@spillway/alloc-check';
import {
  Anchor,
  Binding,
  ParseError,
  parseFunction,
  parseModule,
  printFunction,
  printInstruction,
  printModule,
  Role,
  SymbolKind,
  Trait,
  type Block,
} from '@spillway/mir';
import { opcodeName, opcodeNamed, registerNames } from '@spillway/x64';
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';

// Text that a user stored with a release. Never change it: add a fixture for each new version.
const stored = readFileSync(new URL('fixtures/version-1.mir.txt', import.meta.url), 'utf8');

describe('text of version 1', () => {
  test('is printed back as it was stored', () => {
    const { module, functions } = parseModule(stored);
    expect(printModule(module, functions)).toBe(stored);
  });

  test('means what it says', () => {
    const { module, functions } = parseModule(stored);
    expect(module.symbols[1].name).toBe('a "name"; with\nanything');
    expect(module.symbols[2]).toMatchObject({ kind: SymbolKind.Data, binding: Binding.Weak, visibility: 'hidden' });
    expect(module.symbols[2].contents?.references[0]).toEqual({
      offset: 8,
      size: 8,
      target: 1,
      addend: -3,
      relative: false,
    });
    expect(module.locations?.column(7)).toBe(12);
    const [fn] = functions;
    expect(fn.preserved).toBe(0xf008);
    expect(fn.predecessors[1]).toEqual([2, 0]);
    expect(fn.layout).toEqual([0, 1, 2, 4, 3]);
    const load = fn.next(fn.first(1 as Block));
    expect([fn.anchor(load), fn.displacement(load), fn.scale(load), fn.traits(load)]).toEqual([
      Anchor.Slot,
      -8,
      4,
      Trait.Volatile,
    ]);
    expect([0, 1, 2].map((index) => fn.registerAt(load, index))).toEqual([41, 40, 34]);
    expect(fn.role(fn.firstOperand(load))).toBe(Role.Def | Role.EarlyClobber | Role.MayBeMemory);
  });

  test('gives a place, never a crash, when it is damaged', () => {
    const damage = fc.tuple(
      fc.nat(stored.length),
      fc.nat(12),
      fc.constantFrom('', '"', '\n', '-1', '%', ':', '=', '}', '99999999999', 'b9'),
    );
    fc.assert(
      fc.property(damage, ([at, cut, text]) => {
        try {
          parseModule(stored.slice(0, at) + text + stored.slice(at + cut));
          return true;
        } catch (error) {
          return error instanceof ParseError;
        }
      }),
      { seed: 1, numRuns: 600 },
    );
  });
});

test('random functions survive the trip', () => {
  for (let seed = 0; seed < 60; seed++) {
    const fn = randomFunction(seed);
    const read = parseFunction(printFunction(fn));
    expect(printFunction(read)).toBe(printFunction(fn));
    expect([read.predecessors, read.probabilities, read.frequencies]).toEqual([
      fn.predecessors,
      fn.probabilities,
      fn.frequencies,
    ]);
  }
});

test('any name stays a name', () => {
  fc.assert(
    fc.property(
      fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('b1', '.note', '5', '1e', 'from', 'v40')),
      (name) => {
        const fn = parseFunction('function f {\nb0:\n v32 = entry\n jump -> b1\nb1:\n ret v32, -5 {return}\n}');
        fn.registerNames.set(fn.registerAt(fn.first(0 as Block), 0), name);
        fn.blockNames.set(0 as Block, name).set(1 as Block, `${name}.next`);
        const read = parseFunction(printFunction(fn));
        expect([read.registerNames, read.blockNames]).toEqual([fn.registerNames, fn.blockNames]);
      },
    ),
    { seed: 2, numRuns: 300 },
  );
});

test("a machine's own names, with a byte order mark and CRLF", () => {
  const syntax = { registerNames, opcodeName, opcodeNamed };
  const fn = parseFunction('\uFEFFfunction f { ; hello\r\nb0:\r\n  add.rr32 inout rax, r8\r\n}', syntax);
  expect(fn.registerAt(fn.first(0 as Block), 1)).toBe(8);
  expect(printInstruction(fn, fn.first(0 as Block), syntax)).toBe('add.rr32 inout rax, r8');
  expect(() => parseFunction('function f {\nb0:\n  frobnicate\n}', syntax)).toThrow(
    "3:3: there is no opcode 'frobnicate'",
  );
});

test.each([
  ['mir 2\nfunction f {\n}', '1:5: this is machine IR of version 2, and this release reads up to 1'],
  ['function f {\nb0:\n  jump -> b7\n}', "3:11: there is no block 'b7'"],
  ['function f {\nb0:\n  %a = copy rax\n}', "3:13: expected a register, found 'rax'"],
  ['function f {\nb0:\n  %a:4 = op %a:8\n}', '3:13: this register was given another size or class before'],
  ['function f {\nb0:\nb0:\n}', "3:1: there is already a block 'b0'"],
  ['function f {\nb0: from b0\n}', '2:10: these are not the blocks that lead here'],
  ['function f {\nb0:\n  ret {fast}\n}', "3:8: expected an attribute, found 'fast'"],
  ['function f {\nb0:\n  ret\n', "4:1: expected a label or '}', found the end of the text"],
])('refuses %j', (text, message) => {
  expect(() => parseFunction(text)).toThrow(message);
});
