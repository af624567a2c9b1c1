import { AllocationError } from '@spillway/alloc-check';
import { compile, CompileError, OptionError, x64Syntax } from '@spillway/compiler';
import { Builder, i32, i64, Module, signature } from '@spillway/ir';
import { parseModule, printModule, type Allocator } from '@spillway/mir';
import { expect, test } from 'vitest';

const text = `define i32 @sum(i32 %n) {
entry:
  br label %loop
loop:
  %i = phi i32 [0, %entry], [%next, %loop]
  %total = phi i32 [0, %entry], [%more, %loop]
  %more = add i32 %total, %i
  %next = add i32 %i, 1
  %again = icmp slt i32 %next, %n
  br i1 %again, label %loop, label %done
done:
  ret i32 %more
}`;
const source = { name: 'sum.ll', text };
const decode = ({ bytes }: { bytes: Uint8Array }) => new TextDecoder().decode(bytes);

test('the same input gives the same bytes, whatever was compiled in between and whoever watches', () => {
  const first = compile(source).bytes;
  compile({ name: 'other.ll', text: text.replaceAll('i32', 'i77') });
  expect(compile(source, { check: true, statistics: true, observe: () => undefined }).bytes).toEqual(first);
  expect([...first.subarray(0, 4)]).toEqual([0x7f, 0x45, 0x4c, 0x46]);
});

test('an observer sees the passes in order, less those that are left out', () => {
  const passesWith = (disable: string[]) => {
    const passes: string[] = [];
    compile(source, { disable, observe: ({ pass }) => passes.push(pass) });
    return passes;
  };
  const milestones = ['input', 'isel', 'peephole', 'allocate', 'frame', 'peephole', 'emit'];
  expect(passesWith([]).filter((pass) => milestones.includes(pass))).toEqual(milestones);
  expect(passesWith(['peephole'])).not.toContain('peephole');
});

test('a module from the builder compiles, and a malformed one is refused', () => {
  const build = (type: typeof i32) => {
    const module = new Module('built');
    const fn = module.defineFunction('answer', signature(i32, []));
    new Builder(fn).return(fn.integer(type, 42));
    return module;
  };
  expect(decode(compile(build(i32), { output: 'nasm' }))).toMatch(/mov\s+eax, 42/);
  expect(() => compile(build(i64))).toThrow(CompileError);
});

test('IR and machine IR come out as text that reads back', () => {
  const ir = decode(compile(source, { output: 'ir', level: 0 }));
  expect(decode(compile({ name: 'sum.ll', text: ir }, { output: 'ir', level: 0 }))).toBe(ir);
  const mir = decode(compile(source, { output: 'mir' }));
  const { module, functions } = parseModule(mir, x64Syntax());
  expect(mir).toContain('%total');
  expect(printModule(module, functions, x64Syntax(module))).toBe(mir);
});

test("someone else's allocator is checked without being asked", () => {
  const careless: Allocator = {
    name: 'careless',
    input: 'copies',
    allocate: (fn, registers) => ({
      places: new Int32Array(fn.operandTotal).fill(registers.classes[0].order[0]),
      edits: [],
      slotSizes: [],
    }),
  };
  expect(() => compile(source, { allocator: careless })).toThrow(AllocationError);
});

test('fewer registers cost more spills', () => {
  const spillsWith = (registers?: number) =>
    compile(source, { registers, statistics: true }).statistics.functions[0].spills;
  expect(spillsWith()).toBe(0);
  expect(spillsWith(0)).toBeGreaterThan(0);
});

test.each([{ allocator: 'best' }, { registers: -1 }, { registers: 1.5 }, { disable: ['isel'] }])(
  '%j is refused',
  (options) => {
    expect(() => compile(source, options)).toThrow(OptionError);
  },
);
