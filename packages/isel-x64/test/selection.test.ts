// What is selected. That it computes the right thing is the business of the whole programs in apps/test.
import { compile } from '@spillway/compiler';
import { expect, test } from 'vitest';

/** The instructions of a function as NASM writes them, without the peephole pass. */
function select(signature: string, body: string, preamble = '') {
  const text = `${preamble}\ndefine ${signature} {\n${body.replaceAll('; ', '\n')}\n}`;
  const { bytes } = compile(
    { name: 'test.ll', text },
    { output: 'nasm', level: 0, allocator: 'irc', check: true, disable: ['peephole'] },
  );
  const lines = new TextDecoder().decode(bytes).split('\n');
  return lines.map((line) => line.replace(/;.*/, '').trim().replaceAll(/\s+/g, ' ')).join('\n');
}

test('an element of an array of structs is one address', () => {
  const code = select(
    'i32 @f(ptr %p, i64 %i)',
    '%a = getelementptr {i32, i32}, ptr %p, i64 %i, i32 1; %v = load i32, ptr %a; ret i32 %v',
  );
  expect(code).toMatch(/mov eax, (dword )?\[rdi ?\+ ?rsi ?\* ?8 ?\+ ?4\]/);
});

test('a load folds into its one user', () => {
  expect(select('i64 @f(ptr %p, i64 %x)', '%v = load i64, ptr %p; %s = xor i64 %v, %x; ret i64 %s')).toMatch(
    /xor r\w+, (qword )?\[rdi\]/,
  );
});

test.each([
  ['a store', '%v = load i64, ptr %p; store i64 0, ptr %q'],
  ['being volatile', '%v = load volatile i64, ptr %p'],
])('%s keeps a load where it is', (_, start) => {
  const code = select('i64 @f(ptr %p, ptr %q, i64 %x)', `${start}; %s = xor i64 %v, %x; ret i64 %s`);
  expect(code).toMatch(/mov r\w+, (qword )?\[rdi\]/);
});

test('a narrow load is not widened by folding', () => {
  const code = select('i8 @f(ptr %p, i8 %x)', '%v = load i8, ptr %p; %s = add i8 %x, %v; ret i8 %s');
  expect(code).toMatch(/movzx e\w+, byte \[rdi\]/);
});

test('load, operate and store back is one instruction', () => {
  const code = select('void @f(ptr %p)', '%v = load i16, ptr %p; %s = or i16 %v, 5; store i16 %s, ptr %p; ret void');
  expect(code).toMatch(/or word \[rdi\], 5\nret/);
});

test('a scaled sum with a constant is one lea', () => {
  const code = select(
    'i32 @f(i32 %a, i32 %b)',
    '%s = shl i32 %b, 2; %t = add i32 %a, %s; %u = add i32 %t, 7; ret i32 %u',
  );
  expect(code).toMatch(/lea eax, \[rdi ?\+ ?rsi ?\* ?4 ?\+ ?7\]\nret/);
});

test('a comparison fuses with its branch', () => {
  const body =
    '%c = icmp ult i32 %a, 10; br i1 %c, label %yes, label %no; yes:; call void @g(); ret void; no:; ret void';
  const code = select('void @f(i32 %a)', body, 'declare void @g()');
  expect(code).toMatch(/cmp edi, 10\nj(b|ae) /);
  expect(code).not.toMatch(/^set/m);
});

test('a select is a conditional move', () => {
  expect(
    select('i64 @f(i64 %a, i64 %b, i64 %c)', '%t = icmp sgt i64 %a, %b; %r = select i1 %t, i64 %c, i64 %b; ret i64 %r'),
  ).toMatch(/^cmov(g|le) /m);
});

test.each(['udiv i32', 'sdiv i32', 'urem i64', 'srem i64', 'udiv i8'])('%s by a constant needs no div', (operation) => {
  const [, type] = operation.split(' ');
  expect(select(`${type} @f(${type} %a)`, `%q = ${operation} %a, 7; ret ${type} %q`)).not.toMatch(/^i?div /m);
});

test('a quotient and its remainder share one div', () => {
  const code = select(
    'i32 @f(i32 %a, i32 %b)',
    '%q = sdiv i32 %a, %b; %r = srem i32 %a, %b; %s = xor i32 %q, %r; ret i32 %s',
  );
  expect(code.match(/^idiv /gm)).toHaveLength(1);
});

function switchOn(keys: number[], targetOf = (index: number) => index) {
  const cases = keys.map((key, index) => `i32 ${key}, label %c${targetOf(index)}`).join(' ');
  const targets = [...new Set(keys.map((_, index) => targetOf(index)))].map(
    (target) => `c${target}:; ret i32 ${100 + target}`,
  );
  return select(
    'i32 @f(i32 %k)',
    [`switch i32 %k, label %other [ ${cases} ]`, 'other:; ret i32 0', ...targets].join('; '),
  );
}

test('a switch is a table when dense, a mask when it has few targets, and comparisons when sparse', () => {
  expect(switchOn([10, 11, 12, 14, 15])).toMatch(/^jmp r\w+$/m);
  expect(switchOn([9, 13, 32, 44], () => 0)).toMatch(/^bt /m);
  expect(switchOn([1, 1000, 20_000, 300_000, 4_000_000])).not.toMatch(/^(jmp r\w+$|bt )/m);
});

test('a short memcpy is inline, and a long one a call', () => {
  const copy = (size: number) =>
    select(
      'void @f(ptr %d, ptr %s)',
      `call void @llvm.memcpy.p0.p0.i64(ptr %d, ptr %s, i64 ${size}, i1 false); ret void`,
      'declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)',
    );
  expect(copy(40)).not.toMatch(/^call /m);
  expect(copy(4000)).toMatch(/^call .*memcpy/m);
});

test('only the callee-saved registers in use are saved', () => {
  const code = select('i32 @f(i32 %a)', 'call void @g(); ret i32 %a', 'declare void @g()');
  expect(code.match(/^push /gm)).toHaveLength(1);
});

test('a leaf keeps its objects in the red zone', () => {
  const code = select(
    'i32 @f(i32 %a)',
    '%p = alloca i32; store volatile i32 %a, ptr %p; %v = load volatile i32, ptr %p; ret i32 %v',
  );
  expect(code).toMatch(/\[rsp ?- ?\d+\]/);
  expect(code).not.toMatch(/^sub rsp/m);
});

test('a tail call becomes a jump, also where the return is shared', () => {
  const body =
    'entry:; br i1 %c, label %go, label %out; go:; %r = tail call i32 @g(); br label %out; out:; %v = phi i32 [0, %entry], [%r, %go]; ret i32 %v';
  const code = select('i32 @f(i1 %c)', body, 'declare i32 @g()');
  expect(code).toMatch(/^jmp .*\bg\b/m);
  expect(code).not.toMatch(/^call /m);
});

test('a long chain of pointers is not followed back from each access', () => {
  const steps = Array.from(
    { length: 100 },
    (_, at) => `%p${at + 1} = getelementptr i8, ptr %p${at}, i64 1; store i8 1, ptr %p${at + 1}`,
  );
  expect(select('void @f(ptr %p0)', `${steps.join('; ')}; ret void`)).not.toMatch(/mov byte \[\w+ ?\+ ?\d\d+\]/);
});

test('a long chain of conversions is no instruction', () => {
  const steps = Array.from(
    { length: 30 },
    (_, at) =>
      `%n${at} = ptrtoint ptr %p${at} to i64; %p${at + 1} = inttoptr i64 %n${at} to ptr; store i8 1, ptr %p${at + 1}`,
  );
  expect(select('void @f(ptr %p0)', `${steps.join('; ')}; ret void`)).toMatch(/(mov byte \[rdi\], 1\n){30}ret/);
});
