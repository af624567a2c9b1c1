/** Makes terms, and works out those whose operands are constants. The operands have been checked and converted. */
import type { Arithmetic, Comparison, Term } from './tree.js';
import { charType, doubleType, intType, voidType, type Type } from './types.js';

/** An integer constant, wrapped to the width of its type. */
export function integer(at: number, value: bigint | number | boolean, type: Type = intType): Term {
  return { at, type, kind: 'integer', value: BigInt.asIntN(type === charType ? 8 : 64, BigInt(value)) };
}

function real(at: number, value: number): Term {
  return { at, type: doubleType, kind: 'real', value };
}

function numberOf(term: Term): bigint | number | undefined {
  return term.kind === 'integer' || term.kind === 'real' ? term.value : undefined;
}

/** Whether a constant counts as true; `undefined` for any other term. */
export function truthOf(term: Term): boolean | undefined {
  const value = numberOf(term);
  return value === undefined ? undefined : value !== 0n && value !== 0;
}

export function convert(operand: Term, type: Type): Term {
  const { at } = operand;
  if (operand.type === type) return operand;
  if (type === voidType) return { at, type, kind: 'convert', operand };
  if (operand.kind === 'global address' && type.kind === 'pointer') return { ...operand, type };
  const value = numberOf(operand);
  if (value !== undefined && type === doubleType) return real(at, Number(value));
  if (typeof value === 'bigint') return integer(at, value, type);
  if (value !== undefined && value >= -(2 ** 63) && value < 2 ** 63) return integer(at, Math.trunc(value), type);
  return { at, type, kind: 'convert', operand };
}

export function negate(at: number, operand: Term): Term {
  if (operand.type === intType) return arithmetic(at, '-', integer(at, 0), operand);
  return operand.kind === 'real' ? real(at, -operand.value) : { at, type: doubleType, kind: 'negate', operand };
}

const onIntegers: Readonly<Record<Arithmetic, (a: bigint, b: bigint) => bigint | undefined>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => (b === 0n ? undefined : a / b),
  '%': (a, b) => (b === 0n ? undefined : a % b),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << (b & 63n),
  '>>': (a, b) => a >> (b & 63n),
};

export function arithmetic(at: number, operator: Arithmetic, left: Term, right: Term): Term {
  if (left.kind === 'integer' && right.kind === 'integer') {
    const value = onIntegers[operator](left.value, right.value);
    if (value !== undefined) return integer(at, value);
  } else if (left.kind === 'real' && right.kind === 'real') {
    const [a, b] = [left.value, right.value];
    const value = operator === '+' ? a + b : operator === '-' ? a - b : operator === '*' ? a * b : a / b;
    return real(at, value);
  }
  return { at, type: left.type, kind: 'arithmetic', operator, left, right };
}

export function comparison(at: number, operator: Comparison, left: Term, right: Term): Term {
  const a = numberOf(left);
  const b = numberOf(right);
  if (a === undefined || b === undefined || left.type.kind === 'pointer') {
    return { at, type: intType, kind: 'comparison', operator, left, right };
  }
  const outcomes = { '==': a === b, '!=': a !== b, '<': a < b, '<=': a <= b, '>': a > b, '>=': a >= b };
  return integer(at, outcomes[operator]);
}

export function logical(at: number, kind: '&&' | '||', left: Term, right: Term): Term {
  const first = truthOf(left);
  const outcome = first === (kind === '&&') ? truthOf(right) : first;
  return outcome === undefined ? { at, type: intType, kind, left, right } : integer(at, outcome);
}

/** `base + index × scale`, as a pointer of the given type. */
export function offset(at: number, type: Type, base: Term, index: Term, scale: number): Term {
  if (base.kind === 'global address' && index.kind === 'integer') {
    const total = base.offset + Number(index.value) * scale;
    if (total === (total | 0)) return { ...base, type, offset: total };
  }
  return { at, type, kind: 'offset', base, index, scale };
}
