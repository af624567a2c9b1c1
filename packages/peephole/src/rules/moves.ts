/** Rules on moves between registers, and on constants. */
import { NO_INSTRUCTION, NO_REGISTER, Role, type Instruction } from '@spillway/mir';
import {
  describe,
  Flags,
  opcode,
  Operation as Op,
  operationOf,
  RSP,
  Shape,
  shapeOf,
  Width,
  widthOf,
} from '@spillway/x64';
import { Form } from '../forms.js';
import { rewrite, rewriteAsLea, setWidth } from '../operands.js';
import type { Rule } from '../rule-table.js';
import type { Window } from '../window.js';
import { LONGS, MODULAR } from './arithmetic.js';

/** The instruction that computes what a move copies, if the move is its only reader and could as well be done there. */
function soleProducer(window: Window, move: Instruction): Instruction {
  const { fn, effects } = window;
  const from = fn.registerAt(move, 1);
  if (window.isLiveAfter(move, from) || from === RSP) return NO_INSTRUCTION;
  const producer = window.earlierMention(move, from);
  if (producer === NO_INSTRUCTION || window.isMentionedBetween(fn.registerAt(move, 0))) return NO_INSTRUCTION;
  const { form, writes } = effects[producer];
  if (writes !== 1 << from || (form & Form.RegisterCount) === 0) return NO_INSTRUCTION;
  if (fn.registerAt(producer, 0) !== from || !fn.isDef(fn.firstOperand(producer))) return NO_INSTRUCTION;
  // A 32-bit move also clears the upper half.
  const onlyCopies = (effects[move].form & Form.WholeMove) !== 0 || (form & Form.ClearsUpperHalf) !== 0;
  return onlyCopies || !window.isUpperHalfLiveAfter(move, fn.registerAt(move, 0)) ? producer : NO_INSTRUCTION;
}

function replaceMove(window: Window, move: Instruction, producer: Instruction): true {
  window.changed(producer);
  window.fn.remove(move);
  return true;
}

export const moveRules: readonly Rule<Window>[] = [
  // mov a, 0  →  xor a, a, where the flags are dead
  {
    name: 'zero-by-xor',
    on: [[Op.Mov], [Shape.RI], LONGS],
    apply(window, at) {
      const { fn } = window;
      if ((fn.immediate(at) | fn.immediateHigh(at)) !== 0 || window.flagsLiveAfter(at) !== Flags.None) return false;
      rewrite(fn, at, opcode(Op.Zero, Shape.R), Role.Def, fn.registerAt(at, 0));
      return true;
    },
  },
  // cmp a, b; mov c, 0  →  mov c, 0; cmp a, b, so that the rule above applies
  {
    name: 'zero-ahead-of-compare',
    on: [[Op.Mov], [Shape.RI], LONGS],
    apply(window, at) {
      const { fn, effects } = window;
      if ((fn.immediate(at) | fn.immediateHigh(at)) !== 0) return false;
      const register = fn.registerAt(at, 0);
      const setter = window.earlierUseOfFlags(at);
      if (setter === NO_INSTRUCTION || window.isMentionedBetween(register)) return false;
      if ((effects[setter].form & (Form.AllFlags | Form.ReadsFlags)) !== Form.AllFlags) return false;
      if (((effects[setter].reads | effects[setter].writes) & (1 << register)) !== 0) return false;
      fn.remove(at);
      fn.insert(at, fn.blockOf(setter), setter);
      return true;
    },
  },
  // add a, b; mov a32, a32  →  add a32, b32, where the flags are dead
  {
    name: 'narrow-for-extension',
    on: [[Op.Mov], [Shape.RR], [Width.W32]],
    apply(window, at) {
      const { fn } = window;
      const register = fn.registerAt(at, 0);
      if (register !== fn.registerAt(at, 1) || window.flagsLiveAfter(at) !== Flags.None) return false;
      const producer = window.earlierMention(at, register);
      if (producer === NO_INSTRUCTION || (window.formsBetween & Form.ReadsFlags) !== 0) return false;
      const packed = fn.opcode(producer);
      if (window.effects[producer].writes !== 1 << register || widthOf(packed) !== Width.W64) return false;
      if (!MODULAR.includes(operationOf(packed))) return false;
      setWidth(fn, producer, Width.W32);
      return replaceMove(window, at, producer);
    },
  },
  // mov a32, a32  →  nothing, where the upper half is dead
  {
    name: 'unused-extension',
    on: [[Op.Mov, Op.Movsx32], [Shape.RR], LONGS],
    apply(window, at) {
      const { fn } = window;
      const to = fn.registerAt(at, 0);
      if (to !== fn.registerAt(at, 1) || window.isUpperHalfLiveAfter(at, to)) return false;
      fn.remove(at);
      return true;
    },
  },
  // op t, x; mov a, t  →  op a, x, where op only writes t, and t then dies
  {
    name: 'compute-in-place',
    on: [[Op.Mov, Op.Movaps], [Shape.RR], LONGS],
    partner: soleProducer,
    apply(window, at, producer) {
      const { fn } = window;
      if (fn.isUse(fn.firstOperand(producer))) return false;
      fn.setRegister(fn.firstOperand(producer), fn.registerAt(at, 0));
      return replaceMove(window, at, producer);
    },
  },
  // add t, a; mov a, t  →  add a, t, where t then dies
  {
    name: 'commute',
    on: [[Op.Mov, Op.Movaps], [Shape.RR], LONGS],
    partner: soleProducer,
    apply(window, at, producer) {
      const { fn } = window;
      const packed = fn.opcode(producer);
      const to = fn.registerAt(at, 0);
      if (shapeOf(packed) !== Shape.RR || fn.registerAt(producer, 1) !== to) return false;
      if (widthOf(packed) < Width.W32 || !describe(operationOf(packed)).commutative) return false;
      rewrite(fn, producer, packed, Role.Use | Role.Def, to, fn.registerAt(at, 1));
      return replaceMove(window, at, producer);
    },
  },
  // add t, b; mov a, t  →  lea a, [t + b], where t and the flags then die
  {
    name: 'add-then-move',
    on: [[Op.Mov], [Shape.RR], LONGS],
    partner: soleProducer,
    apply(window, at, producer) {
      const { fn } = window;
      const packed = fn.opcode(producer);
      if (operationOf(packed) !== Op.Add || shapeOf(packed) === Shape.RM || widthOf(packed) < Width.W32) return false;
      if (window.flagsLiveAfter(at) !== Flags.None || (window.formsBetween & Form.ReadsFlags) !== 0) return false;
      const index = shapeOf(packed) === Shape.RR ? fn.registerAt(producer, 1) : NO_REGISTER;
      rewriteAsLea(fn, producer, fn.registerAt(at, 0), fn.registerAt(at, 1), index, fn.immediate(producer));
      return replaceMove(window, at, producer);
    },
  },
  // mov a, b  →  mov a32, b32, where the upper half of a is dead or that of b is zero
  {
    name: 'narrow-move',
    on: [[Op.Mov], [Shape.RR], [Width.W64]],
    apply(window, at) {
      const isClean = (window.effects[at].form & Form.CleanSource) !== 0;
      if (!isClean && window.isUpperHalfLiveAfter(at, window.fn.registerAt(at, 0))) return false;
      setWidth(window.fn, at, Width.W32);
      return true;
    },
  },
];
