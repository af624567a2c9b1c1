import { reversePostorder } from '@spillway/cfg';
import { computeLiveness } from '@spillway/dataflow';
import { Generic, isVirtual, type Block, type Instruction, type MachineFunction, type Register } from '@spillway/mir';
import { instructionsOf, valueName } from './machine-code.js';

/** Remembers where values were defined in SSA form, to tell afterwards which have been merged into which. */
export class SsaValues {
  private readonly names = new Map<Register, string>();
  private readonly definitions = new Map<Instruction, Register>();
  private readonly phis: { block: Block; result: Register; sources: Register[] }[] = [];
  private readonly liveIn = new Map<Block, readonly Register[]>();

  constructor(fn: MachineFunction) {
    const liveness = computeLiveness(fn);
    for (const block of reversePostorder(fn)) {
      this.liveIn.set(block, [...liveness.liveIn(block)]);
      for (const at of instructionsOf(fn, block)) {
        if (fn.operandCount(at) === 0 || !fn.isDef(fn.firstOperand(at)) || !isVirtual(fn.registerAt(at, 0))) continue;
        const [result, ...sources] = Array.from({ length: fn.operandCount(at) }, (_, index) =>
          fn.registerAt(at, index),
        );
        this.names.set(result, valueName(fn, result));
        if (fn.opcode(at) === Generic.Phi) this.phis.push({ block, result, sources });
        else this.definitions.set(at, result);
      }
    }
  }

  /** For each value that the function, now out of SSA form, keeps under another name, that name. */
  heirsIn(fn: MachineFunction): Map<string, string> {
    const heirs = new Map<Register, Register>();
    const heirOf = (register: Register): Register => heirs.get(register) ?? register;
    for (const [at, register] of this.definitions) heirs.set(register, fn.registerAt(at, 0));
    const liveness = computeLiveness(fn);
    // A phi is gone, but its value is the source that has newly come to be live into its block.
    for (const { block, result, sources } of this.phis) {
      if (liveness.isLiveIn(block, result)) continue;
      const earlier = new Set(this.liveIn.get(block)?.map(heirOf));
      const heir = sources.map(heirOf).find((source) => liveness.isLiveIn(block, source) && !earlier.has(source));
      if (heir !== undefined) heirs.set(result, heir);
    }
    const renamed = [...this.names].filter(
      ([register]) => heirOf(register) !== register && isVirtual(heirOf(register)),
    );
    return new Map(renamed.map(([register, name]) => [name, valueName(fn, heirOf(register))]));
  }
}
