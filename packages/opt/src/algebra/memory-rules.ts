import { Flag, i64, integerType, NO_VALUE, Op, voidType, type Value } from '@spillway/ir';
import { nested, rule, type Match, type Rule } from './match.js';

const isOffset = (value: number): boolean => Math.abs(value) < 2 ** 30;
const bytes = (m: Match, count: number): Value => m.fn.integer(i64, count);
const innerOffset = (m: Match): number => m.j * m.fn.immediate(m.a);

/** The constant in an index of the form `i + c`. */
function addend(m: Match, index: Value): number {
  return m.is(index, Op.Add) ? m.numberOf(m.right(index)) : NaN;
}

/** The constant in an index of the form `sext (i + c)`, where the sum does not wrap. */
function extendedAddend(m: Match): number {
  const extendsSign = m.other === Op.SExt || (m.other === Op.ZExt && m.fn.has(m.b, Flag.NonNegative));
  return extendsSign && m.fn.has(m.left(m.b), Flag.NoSignedWrap) ? addend(m, m.left(m.b)) : NaN;
}

function movesOneWord(m: Match): boolean {
  const length = m.numberOf(m.c);
  return m.flags(Flag.Volatile) === Flag.None && (length === 1 || length === 2 || length === 4 || length === 8);
}

/** An address is its variable parts first and one constant last, where an addressing mode can take it. */
// prettier-ignore
export const memoryRules = (): Rule[] => [
  nested('(p + c) + d → p + (c + d)', [Op.PtrAdd], [Op.PtrAdd],
    (m) => isOffset(innerOffset(m) + m.k * m.immediate),
    (m) => m.ptrAdd(m.x, bytes(m, innerOffset(m) + m.k * m.immediate), 1)),
  rule('p + c × s → p + cs', [Op.PtrAdd], (m) => m.other === Op.Constant && m.immediate !== 1 && isOffset(m.k * m.immediate), (m) => m.ptrAdd(m.a, bytes(m, m.k * m.immediate), 1)),
  nested('(p + c) + i → (p + i) + c', [Op.PtrAdd], [Op.PtrAdd],
    (m) => m.other !== Op.Constant && isOffset(innerOffset(m)),
    (m) => m.ptrAdd(m.ptrAdd(m.x, m.b, m.immediate), m.y, m.fn.immediate(m.a))),
  rule('p + (i + c) → (p + i) + c', [Op.PtrAdd],
    (m) => m.other === Op.Add && isOffset(addend(m, m.b) * m.immediate),
    (m) => m.ptrAdd(m.ptrAdd(m.a, m.left(m.b), m.immediate), m.right(m.b), m.immediate)),
  rule('p + sext (i + c) → (p + sext i) + c', [Op.PtrAdd],
    (m) => m.other !== Op.Constant && isOffset(extendedAddend(m) * m.immediate),
    (m) => m.ptrAdd(m.ptrAdd(m.a, m.cast(Op.SExt, m.left(m.left(m.b)), i64), m.immediate), bytes(m, extendedAddend(m)), m.immediate)),
  rule('p + (i << c) × s → p + i × (s << c)', [Op.PtrAdd],
    (m) => m.other === Op.Shl && m.numberOf(m.right(m.b)) > 0 && m.immediate > 0 && m.immediate * 2 ** m.numberOf(m.right(m.b)) <= 8,
    (m) => m.ptrAdd(m.a, m.left(m.b), m.immediate << m.numberOf(m.right(m.b)))),

  rule('copy of one word → load and store', [Op.MemCopy, Op.MemMove], movesOneWord,
    (m) => m.emit(Op.Store, voidType, m.a, m.emit(Op.Load, integerType(8 * m.numberOf(m.c)), m.b), NO_VALUE)),
];
