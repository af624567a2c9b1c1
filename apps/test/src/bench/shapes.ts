// Programs that are huge in one direction each, where a careless pass takes quadratic time or memory.

export interface Shape {
  name: string;
  /** How many functions, instructions, blocks or bytes it has at full size. */
  size: number;
  write: (size: number) => ShapedProgram;
}

/** LLVM IR, and what it prints, worked out here in 32-bit arithmetic. */
export interface ShapedProgram {
  text: string;
  expected: string;
}

/** Read from a volatile global, so that no optimiser can fold a program away. */
const start = 7;

/** Wraps a `main` body that computes `%result` from `%start`. */
function program(definitions: readonly string[], body: readonly string[], result: number): ShapedProgram {
  const lines = [
    `@start = global i32 ${start}`,
    '@format = private constant [4 x i8] c"%d\\0A\\00"',
    'declare i32 @printf(ptr, ...)',
    ...definitions,
    'define i32 @main() {',
    'entry:',
    '%start = load volatile i32, ptr @start',
    ...body,
    'call i32 (ptr, ...) @printf(ptr @format, i32 %result)',
    'ret i32 0',
    '}\n',
  ];
  return { text: lines.join('\n'), expected: `${result | 0}\n` };
}

function upTo(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

/** Names the links of a chain of `count` steps that leads from `%start` to `%result`. */
function chain(count: number): (index: number) => string {
  return (index) => (index === 0 ? '%start' : index === count ? '%result' : `%v${index}`);
}

function manyFunctions(count: number): ShapedProgram {
  // A binary tree of calls: deep enough to need an order, shallow enough for the stack.
  const child = (index: number, input: string): string =>
    index < count ? `call i32 @f${index}(i32 ${input})` : `add i32 ${input}, 1`;
  const definitions = upTo(count).map(
    (i) => `define internal i32 @f${i}(i32 %x) noinline {
%a = ${child(2 * i + 1, '%x')}
%b = mul i32 %a, ${2 * i + 3}
%c = ${child(2 * i + 2, '%b')}
%d = xor i32 %c, %x
ret i32 %d
}`,
  );
  const f = (i: number, x: number): number =>
    i < count ? f(2 * i + 2, Math.imul(f(2 * i + 1, x), 2 * i + 3)) ^ x : x + 1;
  return program(definitions, ['%result = call i32 @f0(i32 %start)'], f(0, start));
}

function longBlock(count: number): ShapedProgram {
  const name = chain(count);
  const values = [start];
  const body = upTo(count).map((i) => {
    const earlier = Math.max(0, i - 1 - (i % 23));
    const [opcode, operand, value] = [
      ['mul', 2 * i + 3, Math.imul(values[i], 2 * i + 3)] as const,
      ['add', name(earlier), values[i] + values[earlier]] as const,
      ['xor', i, values[i] ^ i] as const,
    ][i % 3];
    values.push(value | 0);
    return `${name(i + 1)} = ${opcode} i32 ${name(i)}, ${operand}`;
  });
  return program([], body, values[count]);
}

function chainedBlocks(count: number): ShapedProgram {
  const blocks = upTo(count).map(
    (i) => `b${i}:
%old${i} = load i32, ptr %variable
%tripled${i} = mul i32 %old${i}, 3
%new${i} = xor i32 %tripled${i}, ${i}
store i32 %new${i}, ptr %variable
%stop${i} = icmp eq i32 %new${i}, -1
br i1 %stop${i}, label %b${count}, label %b${i + 1}`,
  );
  const entry = ['%variable = alloca i32', 'store i32 %start, ptr %variable', 'br label %b0'];
  const result = upTo(count).reduce((value, i) => (value === -1 ? value : Math.imul(value, 3) ^ i), start);
  return program([], [...entry, ...blocks, `b${count}:`, '%result = load i32, ptr %variable'], result);
}

function callsInARow(count: number): ShapedProgram {
  const name = chain(count);
  const step = `define i32 @step(i32 %x, i32 %y, i32 %z) noinline {
%a = mul i32 %x, %z
%b = add i32 %a, %y
ret i32 %b
}`;
  const calls = upTo(count).map((i) => `${name(i + 1)} = call i32 @step(i32 ${name(i)}, i32 ${i}, i32 %start)`);
  const result = upTo(count).reduce((value, i) => (Math.imul(value, start) + i) | 0, start);
  return program([step], calls, result);
}

function manyPhis(count: number): ShapedProgram {
  const name = chain(count);
  const loop = [
    'br label %loop',
    'loop:',
    '%round = phi i32 [ 1, %entry ], [ %next, %loop ]',
    ...upTo(count).map((i) => `%p${i} = phi i32 [ ${i}, %entry ], [ %q${(i + 1) % count}, %loop ]`),
    ...upTo(count).map((i) => `%q${i} = add i32 %p${i}, %p${(i + 3) % count}`),
    '%next = add i32 %round, 1',
    '%more = icmp slt i32 %round, %start',
    'br i1 %more, label %loop, label %exit',
    'exit:',
    ...upTo(count).map((i) => `%m${i} = mul i32 ${name(i)}, 31\n${name(i + 1)} = add i32 %m${i}, %p${i}`),
  ];
  let values = upTo(count);
  for (let round = 1; round < start; round++) values = values.map((_, i, p) => p[(i + 1) % count] + p[(i + 4) % count]);
  const result = values.reduce((total, value) => (Math.imul(total, 31) + value) | 0, start);
  return program([], loop, result);
}

function wideSwitch(count: number): ShapedProgram {
  // Dense runs with gaps between them, so that both tables and comparisons are needed.
  const key = (i: number): number => i + Math.floor(i / 50) * 1000;
  const body = [
    `%key = add i32 %start, ${key(count - 2) - start}`,
    `switch i32 %key, label %join [ ${upTo(count)
      .map((i) => `i32 ${key(i)}, label %case${i}`)
      .join('\n')} ]`,
    ...upTo(count).map((i) => `case${i}:\n%r${i} = mul i32 %start, ${i + 2}\nbr label %join`),
    'join:',
    `%result = phi i32 [ 0, %entry ]${upTo(count)
      .map((i) => `, [ %r${i}, %case${i} ]`)
      .join('')}`,
  ];
  return program([], body, start * count);
}

/** Reads the 32-bit word that lies `start` words before the end of `@data`. */
function readNearEnd(words: number): string[] {
  return [
    `%index = sub i32 ${words}, %start`,
    '%address = getelementptr i32, ptr @data, i32 %index',
    '%result = load i32, ptr %address',
  ];
}

function largeInitialiser(bytes: number): ShapedProgram {
  const words = bytes / 4;
  const word = (i: number): number => Math.imul(i, 40503) & 0xffff;
  const elements = upTo(words).map((i) => `i32 ${word(i)}`);
  return program([`@data = global [${words} x i32] [${elements.join(', ')}]`], readNearEnd(words), word(words - start));
}

function largeZeros(bytes: number): ShapedProgram {
  return program([`@data = global [${bytes} x i8] zeroinitializer, align 4`], readNearEnd(bytes / 4), 0);
}

export const shapes: readonly Shape[] = [
  { name: 'functions', size: 20_000, write: manyFunctions },
  { name: 'long-block', size: 100_000, write: longBlock },
  { name: 'chained-blocks', size: 15_000, write: chainedBlocks },
  { name: 'calls', size: 5_000, write: callsInARow },
  { name: 'phis', size: 1_000, write: manyPhis },
  { name: 'switch', size: 10_000, write: wideSwitch },
  { name: 'initialiser', size: 10_000_000, write: largeInitialiser },
  { name: 'zeros', size: 1_000_000_000, write: largeZeros },
];
