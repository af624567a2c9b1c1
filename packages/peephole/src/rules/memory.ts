/** Rules that fold loads, stores and constants into the instructions beside them. */
import { Anchor, NO_INSTRUCTION, Role, Trait, type Instruction, type Register } from '@spillway/mir';
import {
  memoryBytes,
  memoryFormOf,
  opcode,
  Operation as Op,
  operationOf,
  Shape,
  shapeOf,
  Width,
  widthOf,
} from '@spillway/x64';
import { Form } from '../forms.js';
import { rewrite, sameAddress, takeAddress } from '../operands.js';
import type { Rule } from '../rule-table.js';
import type { Window } from '../window.js';

/** Loads that leave memory's bytes, unchanged, at the bottom of a register. One of 16 bytes is also aligned. */
const LOADS = [Op.Mov, Op.Movzx8, Op.Movzx16, Op.Movss, Op.Movsd, Op.Movaps];
const UPDATES = [Op.Add, Op.Sub, Op.And, Op.Or, Op.Xor, Op.Neg, Op.Not, Op.Inc, Op.Dec];

/** The one instruction that reads what a load gives, if the load could as well be done there. */
function soleReader(window: Window, load: Instruction): Instruction {
  const { fn, effects } = window;
  const register = fn.registerAt(load, 0);
  const reader = window.laterMention(load, register);
  if (reader === NO_INSTRUCTION) return NO_INSTRUCTION;
  const { form, writes, liveAfter } = effects[reader];
  if (liveAfter & ~writes & (1 << register) || !window.keepsInputsOf(load)) return NO_INSTRUCTION;
  if (fn.operandCount(reader) !== (form & Form.RegisterCount)) return NO_INSTRUCTION;
  // Linkers rewrite the loads from these cells, and know only some instructions.
  const anchor = fn.anchor(load);
  return anchor === Anchor.SymbolCell || anchor === Anchor.ThreadOffsetCell ? NO_INSTRUCTION : reader;
}

/** The position of the one operand that reads a register, unless it is also written; otherwise -1. */
function positionOf({ fn }: Window, reader: Instruction, register: Register): number {
  let position = -1;
  for (let index = 0; index < fn.operandCount(reader); index++) {
    const operand = fn.operandAt(reader, index);
    if (fn.register(operand) !== register || !fn.isUse(operand)) continue;
    if (position >= 0 || fn.isDef(operand)) return -1;
    position = index;
  }
  return position;
}

export const memoryRules: readonly Rule<Window>[] = [
  // mov t, [m]; add a, t  →  add a, [m], where t then dies
  {
    name: 'fold-load',
    on: [LOADS, [Shape.RM]],
    partner: soleReader,
    apply(window, at, reader) {
      const { fn } = window;
      const packed = fn.opcode(reader);
      const testsItself =
        operationOf(packed) === Op.Test &&
        shapeOf(packed) === Shape.RR &&
        fn.registerAt(reader, 0) === fn.registerAt(reader, 1);
      const position = testsItself ? 0 : positionOf(window, reader, fn.registerAt(at, 0));
      if (position < 0) return false;
      const form = testsItself ? opcode(Op.Cmp, Shape.MI, widthOf(packed)) : memoryFormOf(packed, position);
      if (form < 0 || memoryBytes(form) > memoryBytes(fn.opcode(at))) return false;
      if (testsItself) fn.truncateOperands(reader, 1);
      takeAddress(fn, reader, form, position, at);
      fn.remove(at);
      window.revisit(reader);
      return true;
    },
  },
  // mov t, 5; add a, t  →  add a, 5, where t then dies. Narrowing the `add` can make a constant fit that did not.
  {
    name: 'fold-constant',
    on: [[Op.Mov], [Shape.RI], [Width.W32]],
    partner: soleReader,
    apply(window, at, reader) {
      const { fn } = window;
      if (positionOf(window, reader, fn.registerAt(at, 0)) !== 1) return false;
      const packed = fn.opcode(reader);
      const operation = operationOf(packed);
      if (operation < Op.Add || operation > Op.Test || packed !== opcode(operation, Shape.RR, Width.W32)) return false;
      fn.setOpcode(reader, opcode(operation, Shape.RI, Width.W32));
      fn.truncateOperands(reader, 1);
      fn.setImmediate(reader, fn.immediate(at));
      fn.remove(at);
      window.revisit(reader);
      return true;
    },
  },
  // movaps d, a; mulsd d, [m]  →  movsd d, [m]; mulsd d, a
  {
    name: 'load-for-copy',
    on: [[Op.Addss, Op.Mulss, Op.Addsd, Op.Mulsd], [Shape.RM]],
    apply(window, at) {
      const { fn } = window;
      const copy = fn.previous(at);
      const register = fn.registerAt(at, 0);
      if (copy === NO_INSTRUCTION || fn.opcode(copy) !== opcode(Op.Movaps, Shape.RR)) return false;
      const source = fn.registerAt(copy, 1);
      if (fn.registerAt(copy, 0) !== register || source === register) return false;
      const packed = fn.opcode(at);
      takeAddress(fn, copy, opcode(memoryBytes(packed) === 4 ? Op.Movss : Op.Movsd, Shape.RM), 1, at);
      window.changed(copy);
      rewrite(fn, at, opcode(operationOf(packed), Shape.RR), Role.Use | Role.Def, register, source);
      return true;
    },
  },
  // mov t, [m]; add t, b; mov [m], t  →  add [m], b, where t then dies
  {
    name: 'update-in-memory',
    on: [[Op.Mov], [Shape.MR]],
    apply(window, at) {
      const { fn, effects } = window;
      const register = fn.registerAt(at, 0);
      const update = fn.previous(at);
      if (update === NO_INSTRUCTION || effects[update].writes !== 1 << register) return false;
      if (window.isLiveAfter(at, register) || (effects[update].form & Form.Pinned) !== 0) return false;
      const packed = fn.opcode(update);
      if (!UPDATES.includes(operationOf(packed)) || widthOf(packed) !== widthOf(fn.opcode(at))) return false;
      const form = memoryFormOf(packed, 0);
      if (form < 0 || (shapeOf(packed) === Shape.RR && fn.registerAt(update, 1) === register)) return false;
      const load = window.earlierMention(update, register);
      if (load === NO_INSTRUCTION || fn.opcode(load) !== opcode(Op.Mov, Shape.RM, widthOf(packed))) return false;
      if (((effects[load].reads >> register) & 1) !== 0 || !window.keepsInputsOf(load)) return false;
      if (!sameAddress(fn, load, at)) return false;
      takeAddress(fn, update, form, 0, load);
      fn.setTraits(update, fn.traits(update) | (fn.traits(at) & Trait.Spill));
      window.changed(update);
      fn.remove(load);
      fn.remove(at);
      return true;
    },
  },
];
