/** Rules on integer arithmetic: `lea` for a move and an addition, and shorter encodings. */
import { Anchor, NO_INSTRUCTION, NO_REGISTER, Role, type Instruction, type Register } from '@spillway/mir';
import { Flags, opcode, Operation as Op, operationOf, RSP, Shape, shapeOf, Width, widthOf } from '@spillway/x64';
import { Form } from '../forms.js';
import { addressRegister, rewrite, rewriteAsLea, setWidth } from '../operands.js';
import type { Rule } from '../rule-table.js';
import type { Window } from '../window.js';

/** The widths at which an instruction writes its whole register. */
export const LONGS: readonly Width[] = [Width.W32, Width.W64];
/** The low half of their result depends only on the low halves of their operands. */
export const MODULAR: readonly Op[] = [Op.Add, Op.Sub, Op.And, Op.Or, Op.Xor, Op.Imul, Op.Neg, Op.Not];
const BOTH = Role.Use | Role.Def;
const MOST_NEGATIVE = -0x8000_0000;

/** Removes the move that gives an instruction its first operand, if its flags are dead, and gives the move's source. */
function absorbMove(window: Window, at: Instruction): Register {
  const { fn } = window;
  if (window.flagsLiveAfter(at) !== Flags.None) return NO_REGISTER;
  const register = fn.registerAt(at, 0);
  const move = window.earlierMention(at, register);
  if (move === NO_INSTRUCTION) return NO_REGISTER;
  const packed = fn.opcode(move);
  if (operationOf(packed) !== Op.Mov || shapeOf(packed) !== Shape.RR) return NO_REGISTER;
  if (widthOf(packed) < widthOf(fn.opcode(at)) || fn.registerAt(move, 0) !== register) return NO_REGISTER;
  const source = fn.registerAt(move, 1);
  if (window.isWrittenBetween(source) || source === RSP) return NO_REGISTER;
  fn.remove(move);
  return source;
}

/** Makes an `add` a `lea` that also does the shift which gave it its operand at `position`. */
function absorbShift(window: Window, at: Instruction, position: number): boolean {
  const { fn } = window;
  const index = fn.registerAt(at, position);
  const base = fn.registerAt(at, 1 - position);
  if (index === base || (position === 1 && window.isLiveAfter(at, index))) return false;
  const shift = window.earlierMention(at, index);
  if (shift === NO_INSTRUCTION || fn.opcode(shift) !== opcode(Op.Shl, Shape.RI, widthOf(fn.opcode(at)))) return false;
  if (fn.immediate(shift) > 3 || (window.formsBetween & Form.ReadsFlags) !== 0) return false;
  rewriteAsLea(fn, at, fn.registerAt(at, 0), base, index, 0, 1 << fn.immediate(shift));
  fn.remove(shift);
  return true;
}

/** What an `add` or a `sub` of an immediate adds. */
function addend({ fn }: Window, at: Instruction): number {
  return operationOf(fn.opcode(at)) === Op.Add ? fn.immediate(at) : 0 - fn.immediate(at);
}

export const arithmeticRules: readonly Rule<Window>[] = [
  // mov d, a; add d, b  →  lea d, [a + b]
  {
    name: 'lea-for-add',
    on: [[Op.Add], [Shape.RR], LONGS],
    apply(window, at) {
      const { fn } = window;
      const source = absorbMove(window, at);
      if (source === NO_REGISTER) return false;
      const to = fn.registerAt(at, 0);
      const other = fn.registerAt(at, 1);
      rewriteAsLea(fn, at, to, source, other === to ? source : other, 0);
      return true;
    },
  },
  // mov d, a; add d, 5  →  lea d, [a + 5]
  {
    name: 'lea-for-offset',
    on: [[Op.Add, Op.Sub], [Shape.RI], LONGS],
    apply(window, at) {
      const { fn } = window;
      const source = fn.immediate(at) === MOST_NEGATIVE ? NO_REGISTER : absorbMove(window, at);
      if (source === NO_REGISTER) return false;
      rewriteAsLea(fn, at, fn.registerAt(at, 0), source, NO_REGISTER, addend(window, at));
      return true;
    },
  },
  // mov d, a; shl d, 2  →  lea d, [a × 4]
  {
    name: 'lea-for-shift',
    on: [[Op.Shl], [Shape.RI], LONGS],
    apply(window, at) {
      const { fn } = window;
      const count = fn.immediate(at);
      const source = count < 1 || count > 3 ? NO_REGISTER : absorbMove(window, at);
      if (source === NO_REGISTER) return false;
      if (count === 1) rewriteAsLea(fn, at, fn.registerAt(at, 0), source, source, 0);
      else rewriteAsLea(fn, at, fn.registerAt(at, 0), NO_REGISTER, source, 0, 1 << count);
      return true;
    },
  },
  // shl t, 2; add a, t  →  lea a, [a + t × 4], where t then dies; likewise for `add t, a`
  {
    name: 'lea-for-shift-and-add',
    on: [[Op.Add], [Shape.RR], LONGS],
    apply: (window, at) =>
      window.flagsLiveAfter(at) === Flags.None && (absorbShift(window, at, 0) || absorbShift(window, at, 1)),
  },
  // lea a, [a + b]  →  add a, b, where the flags are dead
  {
    name: 'add-for-lea',
    on: [[Op.Lea], [Shape.RM], LONGS],
    apply(window, at) {
      const { fn } = window;
      const to = fn.registerAt(at, 0);
      if (((window.effects[at].reads >> to) & 1) === 0 || window.flagsLiveAfter(at) !== Flags.None) return false;
      const base = addressRegister(fn, at, Role.Base);
      const index = addressRegister(fn, at, Role.Index);
      const displacement = fn.displacement(at);
      const width = widthOf(fn.opcode(at));
      if (fn.anchor(at) !== Anchor.None || base === NO_REGISTER) return false;
      if (index === NO_REGISTER) {
        rewrite(fn, at, opcode(Op.Add, Shape.RI, width), BOTH, to);
        fn.setImmediate(at, displacement);
      } else if (displacement === 0 && fn.scale(at) === 1) {
        rewrite(fn, at, opcode(Op.Add, Shape.RR, width), BOTH, to, base === to ? index : base);
      } else return false;
      // A store that follows may now be part of an update in memory.
      window.changed(at);
      window.revisit(fn.next(at));
      return true;
    },
  },
  // add a, 1  →  inc a, where the carry is dead
  {
    name: 'increment',
    on: [
      [Op.Add, Op.Sub],
      [Shape.RI, Shape.MI],
    ],
    apply(window, at) {
      const { fn } = window;
      const step = addend(window, at);
      if ((step !== 1 && step !== -1) || (window.flagsLiveAfter(at) & Flags.Carry) !== 0) return false;
      const packed = fn.opcode(at);
      fn.setOpcode(
        at,
        opcode(step === 1 ? Op.Inc : Op.Dec, shapeOf(packed) === Shape.RI ? Shape.R : Shape.M, widthOf(packed)),
      );
      fn.setImmediate(at, 0);
      return true;
    },
  },
  // add a, 128  →  sub a, -128, which fits a byte, where the carry is dead
  {
    name: 'negate-128',
    on: [[Op.Add, Op.Sub], [Shape.RI, Shape.MI], LONGS],
    apply(window, at) {
      const { fn } = window;
      if (fn.immediate(at) !== 128 || (window.flagsLiveAfter(at) & Flags.Carry) !== 0) return false;
      const packed = fn.opcode(at);
      fn.setOpcode(at, opcode(operationOf(packed) === Op.Add ? Op.Sub : Op.Add, shapeOf(packed), widthOf(packed)));
      fn.setImmediate(at, -128);
      return true;
    },
  },
  // shl a, 1  →  add a, a, which more of the processor's units can do
  {
    name: 'double-by-add',
    on: [[Op.Shl], [Shape.RI], LONGS],
    apply({ fn }, at) {
      if (fn.immediate(at) !== 1) return false;
      const register = fn.registerAt(at, 0);
      rewrite(fn, at, opcode(Op.Add, Shape.RR, widthOf(fn.opcode(at))), BOTH, register, register);
      return true;
    },
  },
  // and a, 7  →  and a32, 7
  {
    name: 'narrow-mask',
    on: [[Op.And, Op.Test], [Shape.RI], [Width.W64]],
    apply({ fn }, at) {
      if (fn.immediate(at) < 0) return false;
      setWidth(fn, at, Width.W32);
      return true;
    },
  },
  // add a, b  →  add a32, b32, where the upper half of a and the flags are dead
  {
    name: 'narrow-arithmetic',
    on: [MODULAR, [Shape.R, Shape.RR, Shape.RI], [Width.W64]],
    apply(window, at) {
      const { fn } = window;
      if (window.isUpperHalfLiveAfter(at, fn.registerAt(at, 0)) || window.flagsLiveAfter(at) !== Flags.None)
        return false;
      setWidth(fn, at, Width.W32);
      return true;
    },
  },
];
