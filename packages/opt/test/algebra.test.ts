import { Builder, Flag, i1, integerType, Module, Op, printFunction, signature, verifyFunction } from '@spillway/ir';
import { numberValues, removeDeadCode, simplify } from '@spillway/opt';
import { expect, test } from 'vitest';
import { after } from './text.js';

const POISON = null;
const signed = (bits, n) => BigInt.asIntN(bits, n);
const unsigned = (bits, n) => BigInt.asUintN(bits, n);

/** The meaning of each operation in the LLVM Language Reference, on signed (a, b) and unsigned (x, y) readings. */
function compute(op, bits, predicate, a, b, x, y, z) {
  const w = BigInt(bits);
  // prettier-ignore
  switch (op) {
    case Op.Add: return a + b;
    case Op.Sub: return a - b;
    case Op.Mul: return a * b;
    case Op.And: return a & b;
    case Op.Or: return a | b;
    case Op.Xor: return a ^ b;
    case Op.UDiv: return y === 0n ? POISON : x / y;
    case Op.URem: return y === 0n ? POISON : x % y;
    case Op.SDiv: return b === 0n || signed(bits, a / b) !== a / b ? POISON : a / b;
    case Op.SRem: return b === 0n || signed(bits, a / b) !== a / b ? POISON : a % b;
    case Op.Shl: return y >= w ? POISON : a << y;
    case Op.LShr: return y >= w ? POISON : x >> y;
    case Op.AShr: return y >= w ? POISON : a >> y;
    case Op.SMin: return a < b ? a : b;
    case Op.SMax: return a < b ? b : a;
    case Op.UMin: return x < y ? a : b;
    case Op.UMax: return x < y ? b : a;
    case Op.Abs: return a < 0n ? -a : a;
    case Op.FunnelShl: return (x << z % w) | (y >> (w - (z % w)));
    case Op.FunnelShr: return (y >> z % w) | (x << (w - (z % w)));
    case Op.Trunc: case Op.SExt: return a;
    case Op.ZExt: return x;
    case Op.ICmp: return BigInt([a === b, a !== b, a < b, a >= b, a > b, a <= b, x < y, x >= y, x > y, x <= y][predicate]);
    default: throw new Error(`no meaning for ${Op[op]}`);
  }
}

/** Runs a function of one block. With `strict`, any poison on the way spoils the whole run. */
function interpret(fn, args, strict) {
  const values = new Map(
    fn.parameters.map((parameter, index) => [parameter, signed(fn.type(parameter).bits, args[index])]),
  );
  const valueOf = (value) => (fn.op(value) === Op.Constant ? fn.bitsOf(value) : values.get(value));
  for (let each = fn.first(0); ; each = fn.next(each)) {
    const operands = fn.operands(each).map(valueOf);
    const [a, b = 0n, c = 0n] = operands;
    if (fn.op(each) === Op.Return) return a;
    const { bits } = fn.type(fn.operand(each, 0));
    let result = POISON;
    if (fn.op(each) === Op.Select) result = a === POISON ? POISON : a ? b : c;
    else if (!operands.includes(POISON)) {
      result = compute(fn.op(each), bits, fn.immediate(each), a, b, ...[a, b, c].map((n) => unsigned(bits, n)));
    }
    const wrapped = result === POISON ? POISON : signed(fn.type(each).bits, result);
    const breaksFlag =
      (fn.has(each, Flag.NoSignedWrap) && wrapped !== result) || (fn.has(each, Flag.NonNegative) && a < 0n);
    values.set(each, breaksFlag ? POISON : wrapped);
    if (strict && values.get(each) === POISON) return POISON;
  }
}

function randomSource(seed) {
  const below = (limit) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((seed / 2 ** 32) * limit);
  };
  const pick = (list) => list[below(list.length)];
  const number = (bits) => {
    const power = 1n << BigInt(below(bits));
    return pick([
      0n,
      1n,
      -1n,
      BigInt(below(bits)),
      power,
      power - 1n,
      -power,
      1n << BigInt(bits - 1),
      BigInt(below(2 ** 32)) * power,
    ]);
  };
  return { below, pick, number };
}

/** A few operations that mostly feed each other, which is what rules match. */
function randomFunction({ below, pick, number }) {
  const types = pick([
    [4, 8],
    [8, 32],
    [32, 64],
    [33, 64],
    [64, 128],
  ]).map(integerType);
  const result = pick(types);
  const fn = new Module().defineFunction('f', signature(result, [types[0], types[0], types[1], types[1]]));
  const builder = new Builder(fn);
  const made = [...fn.parameters];
  const constants = [];
  const variable = (type) => {
    const fitting = made.filter((value) => fn.type(value) === type);
    return below(3) > 0 ? fitting.at(-1) : pick(fitting.slice(-3));
  };
  const operand = (type, odds) => {
    if (below(10) >= odds) return variable(type);
    constants.push(constants.length > 0 && below(3) === 0 ? constants.at(-1) : number(type.bits));
    return fn.integer(type, constants.at(-1));
  };
  let type = pick(types);
  for (let steps = 2 + below(4); steps > 0; steps--) {
    const [a, b] = [operand(type, 1), operand(type, 6)];
    const kind = below(10);
    if (kind < 6) {
      const op = Op.Add + below(Op.UMax - Op.Add + 1);
      made.push(
        builder.binary(op, a, b, [Op.Add, Op.Sub, Op.Mul, Op.Shl].includes(op) ? below(2) * Flag.NoSignedWrap : 0),
      );
    } else if (kind < 8) {
      type = types.find((other) => other !== type);
      made.push(builder.cast(type === types[0] ? Op.Trunc : pick([Op.ZExt, Op.SExt]), a, type));
      if (type === types[0]) fn.setFlags(made.at(-1), below(2) * Flag.NoSignedWrap);
    } else {
      let test = builder.icmp(below(10), a, b);
      if (below(4) === 0) test = builder.binary(Op.Xor, test, fn.integer(i1, 1));
      const arm = () =>
        pick([a, b, operand(type, 8), builder.sub(fn.zero(type), a), builder.add(a, fn.integer(type, 1))]);
      made.push(
        below(3) === 0 ? builder.cast(pick([Op.ZExt, Op.SExt]), test, type) : builder.select(test, arm(), arm()),
      );
    }
  }
  builder.return(builder.resize(made.at(-1), result, Op.SExt));
  removeDeadCode(fn);
  return fn;
}

test('simplifying a random expression never changes a defined result', () => {
  const random = randomSource(1);
  let simplified = 0;
  const total = Number(process.env.ALGEBRA_CASES ?? 8000);
  for (let round = 0; round < total; round++) {
    const fn = randomFunction(random);
    const inputs = Array.from({ length: 10 }, () => fn.parameters.map((each) => random.number(fn.type(each).bits)));
    const expected = inputs.map((args) => interpret(fn, args, true));
    const before = printFunction(fn);
    if (!(round % 2 ? simplify : numberValues)(fn)) continue;
    simplified++;
    verifyFunction(fn);
    inputs.forEach((args, index) => {
      if (expected[index] === POISON || interpret(fn, args, false) === expected[index]) return;
      expect.fail(`on ${args.join(', ')}\n${before}\nbecame\n${printFunction(fn)}`);
    });
  }
  expect(simplified).toBeGreaterThan(total / 3);
}, 600_000);

const body = (type, lines) =>
  after(
    `define ${type} @f(i32 %x, i32 %y, ptr %p) {\n${lines.replaceAll('; ', '\n')}\nret ${type} %r\n}`,
    simplify,
    removeDeadCode,
  );

test.each([
  ['i32', '%a = shl i32 %x, 5; %b = lshr i32 %x, 27; %r = or i32 %a, %b', '@llvm.fshl.i32(i32 %x, i32 %x, i32 5)'],
  [
    'i32',
    '%n = sub i32 32, %y; %a = shl i32 %x, %n; %b = lshr i32 %x, %y; %r = or i32 %a, %b',
    'fshr.i32(i32 %x, i32 %x, i32 %y)',
  ],
  ['i32', '%c = icmp ult i32 %x, %y; %r = select i1 %c, i32 %y, i32 %x', '@llvm.umax.i32(i32 %x, i32 %y)'],
  ['i32', '%c = icmp slt i32 %x, 0; %n = sub i32 0, %x; %r = select i1 %c, i32 %n, i32 %x', '@llvm.abs.i32(i32 %x'],
  ['i32', '%a = lshr i32 %x, 1; %r = srem i32 %a, 8', 'and i32 %a, 7'],
  ['i32', '%a = srem i32 %x, 24; %r = and i32 %a, 7', 'and i32 %x, 7'],
  ['i32', '%a = srem i32 %x, 24; %r = and i32 %a, 15', 'and i32 %a, 15'],
  ['i1', '%c = icmp slt i32 %x, %y; %z = zext i1 %c to i32; %r = icmp eq i32 %z, 0', 'icmp sge i32 %x, %y'],
  [
    'ptr',
    '%a = getelementptr i32, ptr %p, i64 3; %r = getelementptr i8, ptr %a, i64 -2',
    'getelementptr i8, ptr %p, i64 10',
  ],
  ['i128', '%r = mul i128 18446744073709551616, 3', 'ret i128 55340232221128654848'],
  ['i32', '%r = sdiv i32 -1, 0', 'sdiv i32 -1, 0'],
  ['i1', '%r = fcmp une double 0x7FF8000000000000, 0x7FF8000000000000', 'ret i1 true'],
  ['i32', '%f = sitofp i32 16777217 to float; %r = fptosi float %f to i32', 'ret i32 16777216'],
])('%s: %s', (type, lines, expected) => {
  expect(body(type, lines)).toContain(expected);
});

test('x + 0.0 stays, since it turns -0.0 into 0.0', () => {
  expect(body('double', '%d = load double, ptr %p; %r = fadd double %d, 0.0')).toContain('fadd');
});

test.each([
  ['select', '%u = select i1 %c, i32 %square, i32 undef'],
  ['mirrored select', '%u = select i1 %c, i32 undef, i32 %square'],
  [
    'phi',
    'br i1 %c, label %set, label %join\nset: br label %join\njoin: %u = phi i32 [%square, %set], [undef, %entry]',
  ],
])('a mask stays on a %s of undef and of what may be poison', (_, choice) => {
  const text = `define i32 @f(i1 %c, i32 %x) {
    entry:
      %square = mul nsw i32 %x, %x
      ${choice}
      %r = and i32 %u, 2147483647
      ret i32 %r
    }`;
  for (const pass of [simplify, numberValues]) expect(after(text, pass)).toMatch(/%r = and i32 %u, 2147483647/);
});

test('a constant stands for undef in a select', () => {
  expect(body('i32', '%c = icmp ult i32 %x, %y; %r = select i1 %c, i32 undef, i32 7')).toContain('ret i32 7');
});
