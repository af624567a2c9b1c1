import { readFileSync } from 'node:fs';
import { ElfWriter } from '@spillway/emit-elf';
import { amendNasmObject, NasmError, NasmWriter } from '@spillway/emit-nasm';
import { Anchor, Binding, MachineModule, SymbolKind, Trait } from '@spillway/mir';
import { needs } from '@spillway/tooling';
import { Condition } from '@spillway/x64';
import { describe, expect, it } from 'vitest';
import { Code, emit, linesOf, returning, variable, workshop } from '../../x64/test/machine-code.js';

const { path, run, write } = workshop();
const traits = Trait.Frame;
const pointerTo = (symbol, more = {}) => ({
  offset: 0,
  size: 8,
  target: symbol.id,
  addend: 0,
  relative: false,
  ...more,
});
const loading = (module, name, symbol) =>
  new Code(module, name)
    .add('mov.rm64', 'rax', { symbol, anchor: Anchor.SymbolCell })
    .add('mov.rm32', 'rax', { base: 'rax' })
    .add('ret');

const assemblers = {
  builtin: (module, codes, options) => write('unit.o', emit(ElfWriter, module, codes, options)),
  nasm(module, codes, options) {
    write('unit.asm', emit(NasmWriter, module, codes, options));
    run('nasm', '-felf64', '-Werror', 'unit.asm');
    write('unit.o', amendNasmObject(readFileSync(path('unit.o'))));
  },
};

/** Links `unit.o` with C whose `main` prints each of the expressions. */
function valuesOf(declarations, expressions, inputs = ['unit.o']) {
  const prints = expressions.map((expression) => `printf("%d ", (int)(${expression}));`).join('');
  write('main.c', `int printf(const char *, ...); ${declarations}\nint main() { ${prints} }`);
  run('gcc', '-Wl,--fatal-warnings', '-Wl,-rpath,.', 'main.c', ...inputs, '-o', 'program');
  return run('./program').trim().split(' ').map(Number);
}

/** `outer` has a frame pointer and a realigned stack; `middle` has its prologue off the path of an early return. */
function nestedCalls() {
  const module = new MachineModule('nest.tc', linesOf('nest.tc'));
  const inner = new Code(module, 'inner', { location: 1, binding: Binding.Local });
  inner
    .add('mov.ri32', 'rax', { immediate: 4, line: 2 })
    .add('inc.r32', 'rax', { line: 3 })
    .add('ret', '', { line: 3 });
  const middle = new Code(module, 'middle', { location: 10 });
  const [early, body, late] = [0, 1, 2].map(() => middle.fn.addBlock());
  middle.add('test.rr32', 'rdi rdi', { line: 11 }).jump(early, Condition.E).fallInto(body);
  middle.add('push.r64', 'rbp', { traits }).add('sub.ri64', 'rsp', { immediate: 4096, traits });
  middle.add('zero.r32', 'rbp', { line: 12 }).jump(late).start(early).add('ret', '', { line: 15 }).start(late);
  middle.fn.alignments.set(late, 16);
  middle.add('call.symbol', '', { symbol: inner.symbol, line: 13 });
  middle
    .add('add.ri64', 'rsp', { immediate: 4096, traits })
    .add('pop.r64', 'rbp', { traits })
    .add('ret', '', { line: 14 });
  const outer = new Code(module, 'outer', { location: 20, section: 'elsewhere' });
  outer.add('push.r64', 'rbp', { traits }).add('mov.rr64', 'rbp rsp', { traits }).add('push.r64', 'rbx', { traits });
  outer.add('and.ri64', 'rsp', { immediate: -64 }).add('mov.ri32', 'rdi', { immediate: 1, line: 21 });
  outer.add('call.symbol', '', { symbol: middle.symbol, line: 22 });
  outer.add('lea.rm64', 'rsp', { base: 'rbp', displacement: -8, traits });
  outer.add('pop.r64', 'rbx', { traits }).add('pop.r64', 'rbp', { traits }).add('ret', '', { line: 23 });
  return [module, [inner, middle, outer]];
}

describe.runIf(needs('nasm', 'gcc', 'gdb')).each(Object.keys(assemblers))('through %s', (assembler) => {
  const assemble = assemblers[assembler];

  it('defines data of every kind', () => {
    const module = new MachineModule('data');
    const text = [...new TextEncoder().encode('a `quoted` "string"; \\ %1 é\n')];
    const words = variable(module, 'words', { bytes: [1, 0, 0, 0, 2, 0, 0, 128], size: 400, align: 64 });
    variable(module, 'text', { kind: SymbolKind.Constant, bytes: text, size: text.length + 1, align: 1 });
    variable(module, 'pointer', { kind: SymbolKind.Constant, size: 8, references: [pointerTo(words, { addend: 4 })] });
    const references = [pointerTo(words, { offset: 4, size: 4, relative: true })];
    variable(module, 'distance', { kind: SymbolKind.Constant, size: 8, references });
    variable(module, 'huge', { size: 2 ** 30 });
    variable(module, 'shared', { binding: Binding.Common, size: 8 });
    variable(module, 'listed', { section: 'my_list', kind: SymbolKind.Constant, bytes: [8] });
    variable(module, 'listed2', { section: 'my_list', bytes: [9] });
    module.addSymbol('second', SymbolKind.Data).alias = { target: words.id, offset: 4 };
    module.addSymbol('never_used', SymbolKind.Code);
    assemble(module, []);
    const declarations = `extern int words[], *pointer, distance[], second, __start_my_list[]; int shared = 6;
      extern char text[], huge[];`;
    expect(
      valuesOf(declarations, [
        '*pointer + words[99] + (long)words % 64',
        '__builtin_strcmp(text, "a `quoted` \\"string\\"; \\\\ %1 é\\n")',
        '(char *)distance + distance[1] == (char *)words',
        'huge[1 << 29] + shared',
        '__start_my_list[0] + ++__start_my_list[1]',
        'second',
      ]),
    ).toEqual([2 - 2 ** 31, 0, 1, 6, 18, 2 - 2 ** 31]);
    expect(run('nm', '-S', 'unit.o')).toMatch(/0+190 D words/);
    expect(run('nm', 'unit.o')).not.toContain('never_used');
  });

  it('reaches thread-locals, jump tables and constructors', () => {
    const module = new MachineModule('code');
    const counter = variable(module, 'counter', {
      kind: SymbolKind.ThreadLocal,
      bytes: [40],
      binding: Binding.Private,
    });
    const next = new Code(module, 'next').add('mov.rm64', 'rax', { symbol: counter, anchor: Anchor.ThreadOffsetCell });
    next.add('inc.m32', '', { base: 'rax', anchor: Anchor.ThreadPointer });
    next.add('mov.rm32', 'rax', { base: 'rax', anchor: Anchor.ThreadPointer }).add('ret');

    const pick = new Code(module, 'pick');
    pick.fn.jumpTables.push({ block: 0, entries: [1, 0, 1] });
    pick
      .add('lea.rm64', 'rcx', { anchor: Anchor.JumpTable })
      .add('movsx32.rm64', 'rax', { base: 'rcx', index: 'rdi', scale: 4 });
    pick.add('add.rr64', 'rax rcx').add('jmp.r64', 'rax');
    for (const immediate of [10, 20]) {
      pick.start(pick.fn.addBlock()).add('mov.ri32', 'rax', { immediate }).add('ret');
      pick.fn.addEdge(0, pick.block);
    }

    const symbol = variable(module, 'order');
    const constructors = [65535, 200, 101].map((priority, at) => {
      const code = new Code(module, `init${at}`, { binding: Binding.Local });
      module.constructors.push({ priority, symbol: code.symbol.id });
      return code
        .add('shl.mi32', '', { symbol, immediate: 4 })
        .add('add.mi32', '', { symbol, immediate: at + 1 })
        .add('ret');
    });
    assemble(module, [next, pick, ...constructors]);
    const expressions = ['next()', 'next()', 'pick(0)', 'pick(1)', 'pick(2)', 'order'];
    expect(valuesOf('int next(), pick(long); extern int order;', expressions)).toEqual([41, 42, 20, 10, 20, 0x321]);
  });

  it("reaches another file's thread-local", () => {
    const module = new MachineModule('theirs');
    const symbol = module.addSymbol('theirs', SymbolKind.ThreadLocal);
    const code = new Code(module, 'f').add('mov.rm64', 'rax', { symbol, anchor: Anchor.ThreadOffsetCell });
    assemble(module, [code.add('mov.rm32', 'rax', { base: 'rax', anchor: Anchor.ThreadPointer }).add('ret')]);
    expect(valuesOf('__thread int theirs = 7; int f();', ['f()'])).toEqual([7]);
  });

  it('lets other definitions win over weak ones', () => {
    const module = new MachineModule('weak');
    const binding = Binding.Weak;
    const weak = returning(module, 'w', 1, { binding });
    const fallback = returning(module, 'fallback', 2);
    const hook = Object.assign(module.addSymbol('hook', SymbolKind.Code), {
      binding,
      alias: { target: fallback.symbol.id, offset: 0 },
    });
    const data = variable(module, 'data', { binding, bytes: [3] });
    variable(module, 'pointer', { size: 8, references: [pointerTo(data)] });
    const self = new Code(module, 'self', { binding });
    self.add('lea.rm64', 'rax', { symbol: self.symbol }).add('ret');
    const callers = [weak.symbol, hook].map((symbol, at) =>
      new Code(module, `call${at}`).add('jmp.symbol', '', { symbol }),
    );
    const direct = new Code(module, 'direct').add('mov.rm32', 'rax', { symbol: data }).add('ret');
    assemble(module, [weak, fallback, self, ...callers, direct, loading(module, 'load', data)]);
    const declarations = 'int call0(), call1(), load(), direct(); extern int *pointer; void *self();';
    const expressions = ['call0()', 'call1()', 'load()', 'direct()', '*pointer', 'self() == self'];
    expect(valuesOf(declarations, expressions)).toEqual([1, 2, 3, 3, 3, 1]);
    const winners = 'int w() { return 5; } int hook() { return 6; } int data = 7;';
    expect(valuesOf(declarations + winners, expressions)).toEqual([5, 6, 7, 7, 7, 1]);
  });

  it('makes a shared library whose symbols a program may take over', () => {
    const module = new MachineModule('library');
    const named = { preemptible: true, section: 'together' };
    const callees = [
      returning(module, 'f', 1, { preemptible: true }),
      returning(module, 'g', 1, named),
      returning(module, 'h', 1, { visibility: 'hidden' }),
    ];
    const callers = callees.map(({ symbol }, at) =>
      new Code(module, `call${at}`, named).add('jmp.symbol', '', { symbol }),
    );
    const load = loading(module, 'load', variable(module, 'data', { preemptible: true }));
    assemble(module, [...callers, ...callees, load]);
    run('gcc', '-shared', '-Wl,--fatal-warnings', 'unit.o', '-o', 'libunit.so');
    const declarations =
      'int call0(), call1(), call2(), load(), data = 5; int f() { return 2; } int g() { return 3; } int h() { return 4; }';
    expect(valuesOf(declarations, ['call0()', 'call1()', 'call2()', 'load()'], ['-L.', '-lunit'])).toEqual([
      2, 3, 1, 5,
    ]);
  });

  it('keeps names as text', () => {
    const module = new MachineModule('names\n%error \\');
    const globals =
      'rax R8D xmm31 byte section align add lock rel db times at __LINE__ __utf16__ a.b é float ptr st0 k1 o16'.split(
        ' ',
      );
    globals.push('.total', '1st', 'two words', '$é;', 'name$41', 'userel');
    const locals = [
      'a b',
      '"; x',
      "'",
      '\n%error',
      '1st',
      '.str',
      '..start',
      '$',
      '',
      'RAX',
      'a_b',
      'x\\',
      'n'.repeat(5000),
      'sum.end',
      '%1',
    ];
    const codes = [...globals, ...locals].map((name, at) =>
      returning(module, name, at, { binding: at < globals.length ? Binding.Global : Binding.Local }),
    );
    const sum = new Code(module, 'sum').add('zero.r32', 'rcx');
    for (const { symbol } of codes) {
      sum.fallInto(sum.fn.addBlock()).add('call.symbol', '', { symbol }).add('add.rr32', 'rcx rax');
      sum.fn.blockNames.set(sum.block, symbol.name);
      sum.fn.notes.push(symbol.name);
    }
    assemble(module, [sum.add('mov.rr32', 'rax rcx').add('ret'), ...codes]);
    expect(valuesOf('int sum();', ['sum()'])).toEqual([(codes.length * (codes.length - 1)) / 2]);
    expect(run('nm', '-gj', 'unit.o').trim().split('\n').toSorted()).toEqual([...globals, 'sum'].toSorted());
  });

  it('lets gdb break, step and show a backtrace by line', () => {
    assemble(...nestedCalls(), { debug: true });
    expect(valuesOf('int outer();', ['outer()'])).toEqual([5]);
    const commands = ['break outer', 'break nest.tc:2', 'run', 'next', 'continue', 'next', 'backtrace'];
    const session = run('gdb', '-nx', '-batch', ...commands.flatMap((command) => ['-ex', command]), 'program');
    expect(session).toContain('Breakpoint 1, outer () at nest.tc:21');
    expect(session).toMatch(
      /#0 .*inner \(\) at nest.tc:3\n#1 .* middle \(\) at nest.tc:13\n#2 .* outer \(\) at nest.tc:22\n#3 .* main/,
    );
  }, 30_000);
});

describe.runIf(needs('nasm', 'readelf'))('the two assemblers', () => {
  it('write the same unwind and line tables, and the same code with or without them', () => {
    const dumps = [false, true].flatMap((debug) =>
      Object.values(assemblers).map((assemble) => {
        assemble(...nestedCalls(), { debug });
        return { code: run('readelf', '-x.text', '-wF', 'unit.o'), lines: run('readelf', '-wL', 'unit.o') };
      }),
    );
    for (const { code } of dumps) expect(code).toBe(dumps[0].code);
    expect(dumps[2].lines).toContain('nest.tc');
    expect(dumps[3].lines).toBe(dumps[2].lines);
  });
});

describe('the listing', () => {
  it('shows names, notes, spills and strings', () => {
    const module = new MachineModule('m');
    const symbol = variable(module, '.str', {
      kind: SymbolKind.Constant,
      bytes: [104, 105, 10],
      align: 1,
      binding: Binding.Private,
    });
    const code = new Code(module, 'f').add('lea.rm64', 'rdi', { symbol });
    code.fn.notes.push('keeps rbx');
    code.fallInto(code.fn.addBlock()).fn.blockNames.set(code.block, 'loop');
    code.add('mov.mr64', 'rdi', { base: 'rsp', displacement: -8, traits: Trait.Spill }).jump(code.block);
    const text = new TextDecoder().decode(emit(NasmWriter, module, [code])).replace(/ +/g, ' ');
    expect(text).toContain('; keeps rbx\n');
    expect(text).toContain('f:\n lea rdi, [str]\n.loop:\n mov [rsp-8], rdi ; spill\n jmp short .loop\n');
    expect(text).toContain('str:\n db `hi\\n`, 0\n');
  });

  it.each([
    ['a very long global name', (module) => variable(module, 'a'.repeat(5000))],
    ['a section name', (module) => variable(module, 'a', { section: 'x exec' })],
    ['the inside of a weak variable', (module) => variable(module, 'a', { binding: Binding.Weak })],
  ])('refuses what NASM cannot say: %s', (_, make) => {
    const module = new MachineModule('m');
    const code = new Code(module, 'f').add('lea.rm64', 'rax', { symbol: make(module), displacement: 4 });
    expect(() => emit(NasmWriter, module, [code])).toThrow(NasmError);
  });
});
