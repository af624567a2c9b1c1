import { NO_VALUE, Op, type Block as IrBlock, type Value } from '@spillway/ir';
import { Generic, NO_REGISTER, Role, Trait, type Instruction, type Register } from '@spillway/mir';
import { materialize } from './constants.js';
import type { Selection } from './selection.js';

/** A phi, with the register of each operand that is not a constant. */
export interface PendingPhi {
  readonly phi: Value;
  readonly sources: Register[];
}

/** Asks for the operands of a block's phis now, since those on back edges are selected before the phi is reached. */
export function demandPhis(s: Selection, block: IrBlock, pending: PendingPhi[]): void {
  const { ir } = s;
  for (let phi = ir.first(block); ir.op(phi) === Op.Phi; phi = ir.next(phi)) {
    if (s.survey.uses(phi) === 0) continue;
    const blocks = ir.phiBlocks(phi);
    const sources: Register[] = [];
    for (let index = 0; index < blocks.length; index++) {
      // In a block that cannot be reached, a conversion may be its own operand.
      const source = s.heads[blocks[index]] < 0 ? NO_VALUE : s.resolve(ir.operand(phi, index));
      sources.push(source === NO_VALUE || s.isRemade(source) ? NO_REGISTER : s.use(source));
    }
    pending.push({ phi, sources });
  }
}

/** Emits the phis, once every edge is there. `tails` has the first instruction of each IR block's terminator. */
export function emitPhis(s: Selection, pending: readonly PendingPhi[], tails: readonly Instruction[]): void {
  const { ir, mir } = s;
  const positions = new Int32Array(tails.length);
  for (let position = pending.length - 1; position >= 0; position--) {
    const { phi, sources: registers } = pending[position];
    if (!s.isWanted(phi)) continue;
    const blocks = ir.phiBlocks(phi);
    for (let index = 0; index < blocks.length; index++) {
      positions[blocks[index]] = index;
      if (registers[index] !== NO_REGISTER || s.heads[blocks[index]] < 0) continue;
      s.ahead(tails[blocks[index]]);
      s.location = mir.location(s.before);
      registers[index] = makeConstant(s, ir.operand(phi, index));
    }
    const block = s.heads[ir.blockOf(phi)];
    s.ahead(mir.first(block));
    s.location = ir.location(phi);
    const instruction = s.begin(Generic.Phi);
    mir.addOperand(instruction, s.result(phi), Role.Def);
    const predecessors = mir.predecessors[block];
    for (let index = 0; index < predecessors.length; index++) {
      mir.addOperand(instruction, registers[positions[s.origins[predecessors[index]]]], Role.Use);
    }
  }
}

function makeConstant(s: Selection, value: Value): Register {
  const register = s.temporary(s.ir.type(value));
  // An undefined register may differ from one use to the next, and a `Freeze` of it is no instruction.
  if (s.ir.op(value) !== Op.Undef || s.survey.freezes) return materialize(s, s.resolve(value), register);
  s.mir.addOperand(s.begin(Generic.Undefined, Trait.Rematerializable), register, Role.Def);
  return register;
}
