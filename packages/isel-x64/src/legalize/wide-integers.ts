/** Integers of several `i64` words, the lowest first. */
import {
  Flag,
  i1,
  i64,
  IntegerPredicate,
  isSignedPredicate,
  NO_VALUE,
  Op,
  swapPredicate,
  type Value,
} from '@spillway/ir';
import { repeat, times } from './parts.js';
import type { Rewriter } from './rewriter.js';

/** Rewrites an instruction word by word, or gives `undefined` if it must first be expanded into simpler ones. */
export function splitWide(r: Rewriter, value: Value): Value | undefined {
  const { fn } = r;
  const op = fn.op(value);
  const type = fn.type(value);
  const [a, b] = fn.operands(value).map((operand) => r.parts(operand));
  const count = type.bits / 64;
  // prettier-ignore
  switch (op) {
    case Op.Load:
      return r.join(type, times(count, (index) => r.loadPiece(value, i64, 8 * index)));
    case Op.Store:
      b.forEach((word, index) => r.storePiece(value, word, 8 * index));
      return NO_VALUE;
    case Op.Trunc:
      return count > 1 ? r.join(type, a.slice(0, count)) : r.truncate(a[0], type);
    case Op.ZExt: case Op.SExt: {
      const words = a.map((word) => r.resize(word, i64, op));
      const fill = op === Op.SExt ? r.signOf(words[words.length - 1]) : fn.zero(i64);
      return r.join(type, [...words, ...repeat(fill, count - words.length)]);
    }
    case Op.And: case Op.Or: case Op.Xor:
      return r.join(type, a.map((word, index) => r.binary(op, word, b[index])));
    case Op.Add: case Op.Sub:
      return r.join(type, carryChain(r, op, a, b));
    case Op.Mul:
      return r.join(type, multiply(r, a, b));
    case Op.Shl: case Op.LShr: case Op.AShr:
      return r.join(type, shift(r, op, a, b[0]));
    case Op.ICmp:
      return compare(r, fn.immediate(value), a, b);
    case Op.ByteSwap: case Op.BitReverse:
      return r.join(type, a.toReversed().map((word) => r.unary(op, word)));
    case Op.Ctlz: case Op.Cttz: case Op.Ctpop:
      return r.join(type, [countBits(r, op, a), ...repeat(fn.zero(i64), count - 1)]);
    default:
      return undefined;
  }
}

/** A word of a sum or difference, and its carry as an `i64`. */
function withCarry(r: Rewriter, op: Op.Add | Op.Sub, left: Value, right: Value): [Value, Value] {
  if (r.isZero(right) || (op === Op.Add && r.isZero(left))) return [r.binary(op, left, right), r.fn.zero(i64)];
  const pair = r.binary(op === Op.Add ? Op.UAddOverflow : Op.USubOverflow, left, right);
  return [r.extractValue(pair, 0), r.zeroExtend(r.extractValue(pair, 1), i64)];
}

function carryChain(r: Rewriter, op: Op.Add | Op.Sub, a: readonly Value[], b: readonly Value[]): Value[] {
  let carry = r.fn.zero(i64);
  return a.map((word, index) => {
    if (index === a.length - 1) return r.binary(op, r.binary(op, word, b[index]), carry);
    const [partial, firstCarry] = withCarry(r, op, word, b[index]);
    const [sum, secondCarry] = withCarry(r, op, partial, carry);
    carry = r.binary(Op.Or, firstCarry, secondCarry);
    return sum;
  });
}

/** Long multiplication. Words that are zero fold away, so the product of two extended `i64` is one `mul`. */
function multiply(r: Rewriter, a: readonly Value[], b: readonly Value[]): Value[] {
  if (isSignExtended(r, a) && isSignExtended(r, b)) return [r.mul(a[0], b[0]), r.binary(Op.SMulHigh, a[0], b[0])];
  const top = a.length - 1;
  const product = repeat(r.fn.zero(i64), a.length);
  for (let row = 0; row <= top; row++) {
    let carry = r.fn.zero(i64);
    for (let column = row; column < top; column++) {
      const low = r.mul(a[column - row], b[row]);
      const high = r.binary(Op.UMulHigh, a[column - row], b[row]);
      const [partial, firstCarry] = withCarry(r, Op.Add, low, product[column]);
      const [sum, secondCarry] = withCarry(r, Op.Add, partial, carry);
      product[column] = sum;
      carry = r.add(r.add(high, firstCarry), secondCarry);
    }
    product[top] = r.add(r.add(product[top], carry), r.mul(a[top - row], b[row]));
  }
  return product;
}

function isSignExtended({ fn }: Rewriter, words: readonly Value[]): boolean {
  const [low, high] = words;
  if (words.length !== 2) return false;
  if (fn.op(low) === Op.Constant) return fn.isConstantEqualTo(high, fn.high(low) >> 31);
  return fn.op(high) === Op.AShr && fn.operand(high, 0) === low && fn.isConstantEqualTo(fn.operand(high, 1), 63);
}

/** Shifts the bits within the words first, then moves whole words. */
function shift(r: Rewriter, op: Op, words: readonly Value[], amount: Value): Value[] {
  const { fn } = r;
  const top = words.length - 1;
  const fill = op === Op.AShr ? r.signOf(words[top]) : fn.zero(i64);
  const direction = op === Op.Shl ? -1 : 1;
  const bits = r.by(Op.And, amount, 63);
  const shiftedWord = (index: number): Value => {
    if (index < 0 || index > top) return fill;
    const neighbour = words[index + direction] ?? fn.zero(i64);
    if (r.isZero(bits) || r.isZero(neighbour)) {
      return r.binary(op === Op.AShr && index < top ? Op.LShr : op, words[index], bits);
    }
    if (op === Op.Shl) return r.emit(Op.FunnelShl, i64, words[index], neighbour, bits);
    return r.emit(Op.FunnelShr, i64, neighbour, words[index], bits);
  };
  if (fn.op(amount) === Op.Constant) {
    return times(words.length, (index) => shiftedWord(index + direction * (fn.low(amount) >>> 6)));
  }
  let result = times(words.length, shiftedWord);
  for (let step = 1; step <= top; step *= 2) {
    const moves = r.test(IntegerPredicate.Ne, r.by(Op.And, amount, 64 * step), 0);
    result = result.map((word, index, all) => r.select(moves, all[index + direction * step] ?? fill, word));
  }
  return result;
}

function compare(r: Rewriter, predicate: IntegerPredicate, a: readonly Value[], b: readonly Value[]): Value {
  const { Ne, Slt, Sge, Sgt, Sle, Ult, Uge, Ugt, Ule } = IntegerPredicate;
  if (predicate <= Ne) {
    const differences = a.map((word, index) => r.binary(Op.Xor, word, b[index]));
    return r.test(
      predicate,
      differences.reduce((all, word) => r.binary(Op.Or, all, word)),
      0,
    );
  }
  if ([Sgt, Sle, Ugt, Ule].includes(predicate)) return compare(r, swapPredicate(predicate), b, a);
  // What is left is "less" or its negation. Low words of zero in `b` cannot make `a` less.
  const holds = predicate === Slt || predicate === Ult;
  const unsigned = holds ? Ult : Uge;
  const top = a.length - 1;
  let result = NO_VALUE;
  for (let index = 0; index <= top; index++) {
    if (result === NO_VALUE && index < top && r.isZero(b[index])) continue;
    const decides = r.icmp(
      index === top && isSignedPredicate(predicate) ? (holds ? Slt : Sge) : unsigned,
      a[index],
      b[index],
    );
    result = result === NO_VALUE ? decides : r.emit(Op.Select, i1, r.icmp(Ne, a[index], b[index]), decides, result);
  }
  return result;
}

function countBits(r: Rewriter, op: Op, words: readonly Value[]): Value {
  if (op === Op.Ctpop) return words.map((word) => r.unary(op, word)).reduce((sum, count) => r.add(sum, count));
  // From the word that is looked at last, to the one that is looked at first.
  return (op === Op.Ctlz ? words : words.toReversed()).reduce(
    (rest, word, index) => {
      const count = r.unary(op, word);
      r.fn.setFlags(count, Flag.ZeroIsPoison);
      const skipped = 64 * (words.length - 1 - index);
      return r.select(r.test(IntegerPredicate.Ne, word, 0), r.by(Op.Add, count, skipped), rest);
    },
    r.fn.integer(i64, 64 * words.length),
  );
}
