/** Which types each operator takes, and the conversions that happen without a cast. */
import type { Checker } from './checker.js';
import { arithmetic, comparison, convert, logical, negate, offset } from './folding.js';
import type { Arithmetic, Comparison, Term } from './tree.js';
import { doubleType, intType, isArithmetic, isInteger, isScalar, isVoidPointer, type Type } from './types.js';

const arithmetics: readonly Arithmetic[] = ['+', '-', '*', '/', '%', '&', '|', '^', '<<', '>>'];
const comparisons: readonly Comparison[] = ['==', '!=', '<', '<=', '>', '>='];

function converts(value: Term, to: Type): boolean {
  const from = value.type;
  if (from === to || (isArithmetic(from) && isArithmetic(to))) return true;
  if (to.kind !== 'pointer') return false;
  if (from.kind === 'pointer') return isVoidPointer(from) || isVoidPointer(to);
  return isInteger(from) && value.kind === 'integer' && value.value === 0n;
}

/** Whether `cast<to>` takes a value of type `from`. */
export function isCastable(from: Type, to: Type): boolean {
  const mixesPointerAndDouble = [from, to].includes(doubleType) && [from.kind, to.kind].includes('pointer');
  return from === to || (isScalar(from) && isScalar(to) && !mixesPointerAndDouble);
}

/** Converts as an assignment does. `what` names the receiver. */
export function coerce(c: Checker, value: Term, type: Type, what: string): Term {
  if (converts(value, type)) return convert(value, type);
  const hint = isCastable(value.type, type) ? `; use cast<${type.name}>(…) if that is meant` : '';
  return c.wrong(value.at, `${what} must be ${type.name}, but this is ${value.type.name}${hint}`, value.type, type);
}

/** A `char` becomes an `int`; any other value stays as it is. */
export function promote(value: Term): Term {
  return isInteger(value.type) ? convert(value, intType) : value;
}

/** The value itself, or an error if it cannot be tested. */
export function asCondition(c: Checker, value: Term): Term {
  if (isScalar(value.type)) return value;
  return c.wrong(value.at, `a condition must be a number or a pointer, but this is ${value.type.name}`, value.type);
}

/** The type that two operands are brought to, if there is one. */
export function commonType(left: Term, right: Term): Type | undefined {
  const types = [left.type, right.type];
  if (types.every(isArithmetic)) return types.includes(doubleType) ? doubleType : intType;
  if (isVoidPointer(left.type)) types.reverse();
  return types.find((type) => converts(left, type) && converts(right, type));
}

/** Checks the operands of a binary operator, and makes its term. */
export function applyBinary(c: Checker, at: number, operator: string, left: Term, right: Term): Term {
  if (operator === ',') return { at, type: right.type, kind: ',', left, right };
  if (operator === '&&' || operator === '||') return logical(at, operator, asCondition(c, left), asCondition(c, right));
  const type = commonType(left, right);
  const comparing = comparisons.find((each) => each === operator);
  if (comparing !== undefined && type !== undefined && isScalar(type)) {
    return comparison(at, comparing, convert(left, type), convert(right, type));
  }
  const computing = arithmetics.find((each) => each === operator);
  if (computing !== undefined && (type === intType || (type === doubleType && '+-*/'.includes(computing)))) {
    return arithmetic(at, computing, convert(left, type), convert(right, type));
  }
  return (
    applyToPointer(c, at, operator, left, right) ??
    c.wrong(at, `'${operator}' cannot take ${left.type.name} and ${right.type.name}`, left.type, right.type)
  );
}

function applyToPointer(c: Checker, at: number, operator: string, left: Term, right: Term): Term | undefined {
  const [base, other] = operator === '+' && isInteger(left.type) ? [right, left] : [left, right];
  if (base.type.kind !== 'pointer' || (operator !== '+' && operator !== '-')) return undefined;
  const isDistance = operator === '-' && other.type === base.type;
  if (!isDistance && !isInteger(other.type)) return undefined;
  const { size } = c.sized(at, base.type.target, 'what this points to');
  if (isDistance) return { at, type: intType, kind: 'distance', left, right, scale: Math.max(size, 1) };
  return offset(at, base.type, base, operator === '-' ? negate(at, promote(other)) : promote(other), size);
}
