import { compile } from '@spillway/compiler';
import { ENTRY, Role } from '@spillway/mir';
import { opcode, Operation, R9, Shape, Width } from '@spillway/x64';
import { describe, expect, test } from 'vitest';

/** Each function's note on its convention, and its instructions. */
function functionsOf(text, options = {}) {
  const { bytes } = compile({ name: 'test.ll', text }, { output: 'nasm', check: true, disable: ['opt'], ...options });
  const bodies = new TextDecoder().decode(bytes).matchAll(/^(?:; (.*)\n)?(?:.*\n){0,2}?(\w+):\n([^]*?)^\.end:/gm);
  return Object.fromEntries([...bodies].map(([, note, name, code]) => [name, { note, code }]));
}

// A value that is both the count of a shift in one callee, and needed after that call.
const example = `
define internal i32 @add(i32 %x, i32 %y) noinline {
  %sum = add i32 %x, %y
  ret i32 %sum
}
define internal i32 @pow2(i32 %x) noinline {
  %power = shl i32 1, %x
  ret i32 %power
}
define i32 @main(i32 %argc) {
  %t1 = call i32 @add(i32 %argc, i32 42)
  %t2 = call i32 @pow2(i32 %t1)
  %sum = add i32 %t1, %t2
  ret i32 %sum
}`;

test.each(['distance', 'irc', 'linear'])('with %s, add, pow2 and main save and spill nothing', (allocator) => {
  const { add, pow2, main } = functionsOf(example, { allocator, disable: [] });
  expect(main.code).toMatch(/call\s+add[^]*call\s+pow2/);
  for (const { code } of [add, pow2, main]) expect(code).not.toMatch(/push|pop|\[rsp/);
  expect(add.note).toContain('returns rcx');
  expect(pow2.note).toMatch(/^private convention; takes rcx;/);
  expect(functionsOf(example, { allocator, interprocedural: false }).main.code).toMatch(/push|\[rsp/);
});

test('nine integers and fourteen floats arrive in registers', () => {
  const types = [...Array(9).fill('i64'), ...Array(14).fill('double')];
  const parameters = types.map((type, index) => `${type} %p${index}`).join(', ');
  const stores = types.map((type, index) => `store volatile ${type} %p${index}, ptr @sink`).join('\n');
  const { many, caller } = functionsOf(`@sink = global i64 0
    define internal void @many(${parameters}) { ${stores}\n ret void }
    define void @caller() { call void @many(${types.map((type) => `${type} zeroinitializer`).join(', ')})\n ret void }`);
  expect(many.code + caller.code).not.toContain('[rsp');
});

describe('System V stays', () => {
  const pow2 = (linkage, more = '') => `define ${linkage} i32 @pow2(i32 %x${more}) {
    %power = shl i32 1, %x
    ret i32 %power
  }`;
  const user = `define i32 @user(i32 %x) {
    %y = call i32 @pow2(i32 %x)
    %z = add i32 %x, %y
    ret i32 %z
  }`;
  const internal = `${pow2('internal')}\n${user}`;

  test.each([
    ['exported', `${pow2('')}\n${user}`],
    ['variadic', `${pow2('internal', ', ...')}\n${user}`],
    ['named in data', `${internal}\n@table = global ptr @pow2`],
    ['aliased', `${internal}\n@other = alias i32 (i32), ptr @pow2`],
    ['used', `${internal}\n@llvm.used = appending global [1 x ptr] [ptr @pow2], section "llvm.metadata"`],
    [
      'a constructor',
      `${internal}\n@llvm.global_ctors = appending global [1 x { i32, ptr, ptr }] [{ i32, ptr, ptr } { i32 1, ptr @pow2, ptr null }]`,
    ],
    ['returned', `${internal}\ndefine ptr @leak() { ret ptr @pow2 }`],
    ['passed to itself', `${internal}\ndefine void @leak() { call i32 @pow2(ptr @pow2)\n ret void }`],
    [
      'in a vector',
      `${internal}\ndefine void @leak(ptr %p) { store <2 x ptr> <ptr null, ptr @pow2>, ptr %p\n ret void }`,
    ],
    ['called with other types', `${internal}\ndefine void @old() { call i32 @pow2(i32 1, i32 2)\n ret void }`],
    ['called by musttail', `${internal}\ndefine i32 @on(i32 %x) { %y = musttail call i32 @pow2(i32 %x)\n ret i32 %y }`],
    [
      'calling setjmp',
      `declare i32 @setjmp(ptr) returns_twice\n${internal.replace('%power =', 'call i32 @setjmp(ptr null)\n%power =')}`,
    ],
  ])('for a function that is %s', (_, text) => {
    expect(functionsOf(text).pow2.note).toMatch(/^System V; takes rdi/);
  });

  test.each([
    ['', false, true],
    ['hidden', true, true],
    ['', true, false],
    ['dso_local', true, false],
    ['weak', false, false],
    ['linkonce_odr', false, false],
  ])('and a "%s" function with pic %s is trusted to write what it does here: %s', (linkage, pic, isTrusted) => {
    const { code } = functionsOf(`${pow2(linkage)}\n${user}`, { pic }).user;
    expect(/push|\[rsp/.test(code)).toBe(!isTrusted);
  });
});

test('the check catches a write that is planted after the peephole pass', () => {
  const observe = ({ pass, mir }) => {
    if (pass !== 'layout' || mir.name !== 'pow2') return;
    const planted = mir.create(opcode(Operation.Not, Shape.R, Width.W64));
    mir.addOperand(planted, R9, Role.Use | Role.Def);
    mir.insertAhead(planted, mir.last(ENTRY));
  };
  expect(() => functionsOf(example, { observe })).toThrow(/pow2 may return with r9 changed.*not\.r64/);
});

describe('shrink-wrapping', () => {
  const beforePrologue = (code) => code.slice(0, code.search(/push|sub\s+rsp/));
  const guarded = `declare i64 @work(i64)
    define i64 @guarded(i64 %n, i64 %kept) {
    entry:
      %small = icmp slt i64 %n, 2
      br i1 %small, label %done, label %slow, !prof !0
    slow:
      %a = call i64 @work(i64 %n)
      %b = call i64 @work(i64 %a)
      %c = add i64 %b, %n
      br label %done
    done:
      %result = phi i64 [%n, %entry], [%c, %slow]
      %sum = xor i64 %result, %kept
      ret i64 %sum
    }
    !0 = !{!"branch_weights", i32 9, i32 1}`;

  test.each(['irc', 'linear', 'distance'])(
    'takes the frame off an early exit that shares its return, with %s',
    (allocator) => {
      const early = beforePrologue(functionsOf(guarded, { allocator }).guarded.code);
      expect(early).toContain('ret');
      expect(early).not.toMatch(/[re]b[xp]|r1[2-5]/);
    },
  );

  test('can be left out', () => {
    expect(beforePrologue(functionsOf(guarded, { disable: ['opt', 'shrink-wrap'] }).guarded.code)).not.toContain('ret');
  });
});
