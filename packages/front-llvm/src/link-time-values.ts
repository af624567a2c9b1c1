// Evaluates the constant expressions of initialisers, as far as a linker could.

import { IntegerPredicate, isSignedPredicate, Op, type GlobalSymbol, type IrFunction, type Value } from '@spillway/ir';
import { limits } from './limits.js';

/** `addend + target - base`, where the symbols stand for their addresses. */
export interface LinkTimeValue {
  readonly addend: bigint;
  readonly target?: GlobalSymbol | undefined;
  readonly base?: GlobalSymbol | undefined;
}

/** Gives `undefined` for what only a running program could work out. */
export function evaluate(fn: IrFunction, value: Value, depth: number = 0): LinkTimeValue | undefined {
  const op = fn.op(value);
  const { bits, count } = fn.type(value);
  if (op === Op.Constant) return { addend: fn.bitsOf(value) };
  if (op === Op.Global) return { addend: BigInt(fn.offsetOf(value)), target: fn.symbolOf(value) };
  if (op === Op.Undef || op === Op.Zero) return { addend: 0n };
  if (depth > 2 * limits.nesting || count !== 1 || bits === 0) return undefined;
  const operands: LinkTimeValue[] = [];
  for (const operand of fn.operands(value)) {
    const evaluated = evaluate(fn, operand, depth + 1);
    if (evaluated === undefined) return undefined;
    operands.push(evaluated);
  }
  const result = operands.every(isAbsolute) ? fold(fn, value, operands) : relocate(fn, value, operands);
  return result && { ...result, addend: BigInt.asIntN(bits, result.addend) };
}

/** Whether a value is a plain number, with no symbol's address in it. */
export function isAbsolute(value: LinkTimeValue): boolean {
  return value.target === undefined && value.base === undefined;
}

function relocate(fn: IrFunction, value: Value, [left, right]: readonly LinkTimeValue[]): LinkTimeValue | undefined {
  switch (fn.op(value)) {
    case Op.PtrToInt:
    case Op.IntToPtr:
    case Op.Trunc:
      // A relocation can cut an address short, but nothing can widen it again.
      return fn.type(value).bits <= fn.type(fn.operand(value, 0)).bits ? left : undefined;
    case Op.Add:
      return sum(left, right);
    case Op.Sub:
      return sum(left, { addend: -right.addend, target: right.base, base: right.target });
    case Op.PtrAdd:
      if (fn.immediate(value) === 1) return sum(left, right);
      return isAbsolute(right) ? sum(left, { addend: right.addend * BigInt(fn.immediate(value)) }) : undefined;
    default:
      return undefined;
  }
}

function sum(left: LinkTimeValue, right: LinkTimeValue): LinkTimeValue | undefined {
  if ((left.target && right.target) || (left.base && right.base)) return undefined;
  const addend = left.addend + right.addend;
  const target = left.target ?? right.target;
  const base = left.base ?? right.base;
  return target === base ? { addend } : { addend, target, base };
}

function fold(fn: IrFunction, value: Value, operands: readonly LinkTimeValue[]): LinkTimeValue | undefined {
  const { bits } = fn.type(fn.operand(value, 0));
  const addend = foldNumbers(
    fn.op(value),
    fn.immediate(value),
    bits,
    operands.map((operand) => operand.addend),
  );
  return addend === undefined ? undefined : { addend };
}

function foldNumbers(op: Op, immediate: number, bits: number, [a, b = 0n, c]: readonly bigint[]): bigint | undefined {
  const [unsignedA, unsignedB] = [BigInt.asUintN(bits, a), BigInt.asUintN(bits, b)];
  if (op >= Op.UDiv && op <= Op.SRem && b === 0n) return undefined;
  if (op >= Op.Shl && op <= Op.AShr && unsignedB >= bits) return 0n;
  // prettier-ignore
  switch (op) {
    case Op.Add: return a + b;
    case Op.Sub: return a - b;
    case Op.Mul: return a * b;
    case Op.UDiv: return unsignedA / unsignedB;
    case Op.SDiv: return a / b;
    case Op.URem: return unsignedA % unsignedB;
    case Op.SRem: return a % b;
    case Op.And: return a & b;
    case Op.Or: return a | b;
    case Op.Xor: return a ^ b;
    case Op.Shl: return a << unsignedB;
    case Op.LShr: return unsignedA >> unsignedB;
    case Op.AShr: return a >> unsignedB;
    case Op.PtrAdd: return a + b * BigInt(immediate);
    case Op.Select: return a === 0n ? c : b;
    case Op.ICmp: return BigInt(isSignedPredicate(immediate) ? holds(immediate, a, b) : holds(immediate, unsignedA, unsignedB));
    case Op.Trunc: case Op.SExt: case Op.Bitcast: return a;
    case Op.ZExt: case Op.PtrToInt: case Op.IntToPtr: return unsignedA;
    default: return undefined;
  }
}

function holds(predicate: IntegerPredicate, a: bigint, b: bigint): boolean {
  // Each odd predicate is the negation of the one before it.
  if (predicate & 1) return !holds(predicate ^ 1, a, b);
  if (predicate === IntegerPredicate.Eq) return a === b;
  return predicate === IntegerPredicate.Slt || predicate === IntegerPredicate.Ult ? a < b : a > b;
}
