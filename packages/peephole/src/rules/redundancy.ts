/** The rules of the forward sweep: each finds that some or all of an instruction's work has been done already. */
import { lowestRegister, NO_INSTRUCTION, Role, Trait, type Instruction, type MachineFunction } from '@spillway/mir';
import { describeForm, isXmm, opcode, Operation as Op, Shape, Width } from '@spillway/x64';
import { GENERAL_REGISTERS } from '../effects.js';
import type { Facts } from '../facts.js';
import { Form } from '../forms.js';
import { rewrite } from '../operands.js';
import type { Rule } from '../rule-table.js';

function removeIf(fn: MachineFunction, at: Instruction, isRedundant: boolean): boolean {
  if (isRedundant) fn.remove(at);
  return isRedundant;
}

function isWholeMove({ effects }: Facts, at: Instruction): boolean {
  return (effects[at].form & Form.WholeMove) !== 0;
}

export const redundancyRules: readonly Rule<Facts>[] = [
  // mov a, b; mov a, b  →  mov a, b      (and `mov a, a`, which is what `mov b, a; mov a, b` has become)
  {
    name: 'repeated-copy',
    on: [[Op.Mov, Op.Movaps], [Shape.RR]],
    apply(facts, at) {
      const { fn } = facts;
      const to = fn.registerAt(at, 0);
      const from = fn.registerAt(at, 1);
      return removeIf(fn, at, (to === from || facts.original(to) === from) && isWholeMove(facts, at));
    },
  },
  // movzx a, b8  →  mov a, b, where b is zero above its low byte; likewise for 16 and 32 bits
  {
    name: 'repeated-extension',
    on: [[Op.Movzx8, Op.Movzx16, Op.Mov], [Shape.RR], [Width.W32]],
    apply(facts, at) {
      const { fn } = facts;
      if (!facts.fits(fn.registerAt(at, 1), describeForm(fn.opcode(at)).sourceWidth ?? Width.W32)) return false;
      fn.setOpcode(at, opcode(Op.Mov, Shape.RR, Width.W64));
      return true;
    },
  },
  // mov a, 5; mov a, 5  →  mov a, 5
  {
    name: 'repeated-constant',
    on: [
      [Op.Mov, Op.ZeroXmm],
      [Shape.RI, Shape.R],
    ],
    apply: dropRepeatedConstant,
  },
  // lea a, [symbol]; lea a, [symbol]  →  lea a, [symbol]
  { name: 'repeated-address', on: [[Op.Lea], [Shape.RM]], apply: dropRepeatedConstant },
  // mov [slot], a; mov b, [slot]  →  mov [slot], a; mov b, a
  {
    name: 'forward-reload',
    on: [[Op.Mov, Op.Movsd, Op.Movaps], [Shape.RM]],
    apply(facts, at) {
      const { fn } = facts;
      if (!fn.has(at, Trait.Reload) || !isWholeMove(facts, at)) return false;
      const to = fn.registerAt(at, 0);
      const mirrors = facts.mirrorsOf(at) & (isXmm(to) ? ~GENERAL_REGISTERS : GENERAL_REGISTERS);
      if (mirrors === 0) return false;
      const move = isXmm(to) ? opcode(Op.Movaps, Shape.RR) : opcode(Op.Mov, Shape.RR, Width.W64);
      rewrite(fn, at, move, Role.Def, to, ((mirrors >> to) & 1) === 0 ? lowestRegister(mirrors) : to);
      return true;
    },
  },
  // mov a, [slot]; mov [slot], a  →  mov a, [slot]
  {
    name: 'repeated-spill',
    on: [[Op.Mov, Op.Movsd, Op.Movaps], [Shape.MR]],
    apply(facts, at) {
      const { fn } = facts;
      if (!fn.has(at, Trait.Spill) || !isWholeMove(facts, at)) return false;
      return removeIf(fn, at, ((facts.mirrorsOf(at) >> fn.registerAt(at, 0)) & 1) !== 0);
    },
  },
  // cmp a, b; jl away; cmp a, b  →  cmp a, b; jl away
  {
    name: 'repeated-compare',
    on: [
      [Op.Cmp, Op.Test, Op.Ucomiss, Op.Ucomisd],
      [Shape.RR, Shape.RI, Shape.RM, Shape.MR, Shape.MI],
    ],
    apply: ({ fn, compare }, at) => removeIf(fn, at, compare !== NO_INSTRUCTION && fn.areAlike(compare, at)),
  },
];

function dropRepeatedConstant(facts: Facts, at: Instruction): boolean {
  const { fn } = facts;
  const earlier = facts.constantIn(fn.registerAt(at, 0));
  return removeIf(fn, at, earlier !== NO_INSTRUCTION && fn.areAlike(earlier, at));
}
