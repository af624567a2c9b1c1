/** Rules on compares and the branches that read them. */
import { NO_INSTRUCTION, Role, type Instruction } from '@spillway/mir';
import { Flags, opcode, Operation as Op, operationOf, Shape, shapeOf, widthOf } from '@spillway/x64';
import { Form } from '../forms.js';
import { rewrite } from '../operands.js';
import type { Rule } from '../rule-table.js';
import type { Window } from '../window.js';

const OF_RESULT = Flags.Zero | Flags.Sign | Flags.Parity;

/** The flags that an instruction leaves as a `test` of its result would. */
function flagsLikeTest({ fn }: Window, at: Instruction): Flags {
  const packed = fn.opcode(at);
  switch (operationOf(packed)) {
    case Op.And:
    case Op.Or:
    case Op.Xor:
      return Flags.All;
    case Op.Add:
    case Op.Sub:
    case Op.Adc:
    case Op.Sbb:
    case Op.Neg:
    case Op.Inc:
    case Op.Dec:
      return OF_RESULT;
    case Op.Shl:
    case Op.Shr:
    case Op.Sar:
      // A shift by zero leaves the flags alone.
      return shapeOf(packed) === Shape.RI && fn.immediate(at) !== 0 ? OF_RESULT : Flags.None;
    default:
      return Flags.None;
  }
}

function isCompare({ effects }: Window, at: Instruction): boolean {
  return effects[at].writes === 0 && (effects[at].form & (Form.WritesMemory | Form.ReadsFlags)) === 0;
}

export const compareRules: readonly Rule<Window>[] = [
  // cmp a, 0  →  test a, a
  {
    name: 'test-for-zero',
    on: [[Op.Cmp], [Shape.RI]],
    apply({ fn }, at) {
      if (fn.immediate(at) !== 0) return false;
      const register = fn.registerAt(at, 0);
      rewrite(fn, at, opcode(Op.Test, Shape.RR, widthOf(fn.opcode(at))), Role.Use, register, register);
      return true;
    },
  },
  // sub a, b; test a, a  →  sub a, b, where the flags that are read come out the same
  {
    name: 'flags-from-arithmetic',
    on: [[Op.Test], [Shape.RR]],
    apply(window, at) {
      const { fn, effects } = window;
      const register = fn.registerAt(at, 0);
      if (register !== fn.registerAt(at, 1)) return false;
      const setter = window.earlierUseOfFlags(at);
      if (setter === NO_INSTRUCTION || effects[setter].writes !== 1 << register) return false;
      const packed = fn.opcode(setter);
      if (window.isWrittenBetween(register) || widthOf(packed) !== widthOf(fn.opcode(at))) return false;
      if ((window.flagsLiveAfter(at) & ~flagsLikeTest(window, setter)) !== Flags.None) return false;
      fn.remove(at);
      return true;
    },
  },
  // cmp a, b; mov c, d; jl away  →  mov c, d; cmp a, b; jl away, which the processor fuses
  {
    name: 'compare-beside-branch',
    on: [[Op.Branch], [Shape.None]],
    apply(window, at) {
      const { fn } = window;
      const compare = window.earlierUseOfFlags(at);
      if (compare === NO_INSTRUCTION || compare === fn.previous(at)) return false;
      if (!isCompare(window, compare) || !window.keepsInputsOf(compare)) return false;
      fn.remove(compare);
      fn.insert(compare, fn.blockOf(at), at);
      return true;
    },
  },
];
