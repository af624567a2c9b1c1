import { isSlot, NO_EDGE, NOWHERE, slotIndex, type Allocation, type Edit, type Place } from './allocator.js';
import type { MachineFunction } from './function.js';
import { Generic, Role, Trait, type Block, type Instruction, type Operand } from './instructions.js';
import { FIRST_VIRTUAL, type Register } from './registers.js';
import { byResult } from './rematerialization.js';

const MAX_SLOT_ALIGN = 16;

/**
 * Rewrites a function as an allocation says. Each operand becomes a physical register, or `Role.InSlot` with the
 * number of a frame slot. Edits become copies; a copy to or from a slot moves the whole slot.
 */
export function applyAllocation(fn: MachineFunction, allocation: Allocation): void {
  const rewriter = new Rewriter(fn);
  const { slotSizes, edits, places } = allocation;
  const originals = fn.instructionCount;
  for (let index = 0; index < slotSizes.length; index++) {
    fn.frame.addSlot(slotSizes[index], Math.min(slotSizes[index], MAX_SLOT_ALIGN), true);
  }
  // Edits go first, while the instructions that they stand by and repeat are all still there.
  if (edits.length > 0) rewriter.insertEdits(edits);
  for (const instruction of fn.takeRegisters(originals, places)) rewriter.finish(instruction, places);
}

/** Where an operand is: its own register if that is physical. */
export function placeOf(fn: MachineFunction, places: ArrayLike<Place>, operand: Operand): Place {
  const register = fn.register(operand);
  return register < FIRST_VIRTUAL ? register : places[operand];
}

/** Whether an allocation leaves an instruction with nothing to do. */
export function isDropped(fn: MachineFunction, places: ArrayLike<Place>, instruction: Instruction): boolean {
  const first = fn.firstOperand(instruction);
  if (fn.isCopy(instruction)) return placeOf(fn, places, first) === placeOf(fn, places, fn.operandAt(instruction, 1));
  if (fn.opcode(instruction) === Generic.Undefined && isSlot(placeOf(fn, places, first))) return true;
  return fn.has(instruction, Trait.Rematerializable) && placeOf(fn, places, first) === NOWHERE;
}

function isRematerialization(edit: Edit): boolean {
  return edit.from === NOWHERE;
}

class Rewriter {
  private readonly firstSpillSlot: number;

  constructor(private readonly fn: MachineFunction) {
    this.firstSpillSlot = fn.frame.slots.length;
  }

  /** Finishes an instruction that has nothing left to do, or of which some operand got no register. */
  finish(instruction: Instruction, places: ArrayLike<Place>): void {
    const { fn } = this;
    if (isDropped(fn, places, instruction)) return fn.remove(instruction);
    const end = fn.endOperand(instruction);
    for (let operand = fn.firstOperand(instruction); operand < end; operand++) {
      if (fn.register(operand) >= FIRST_VIRTUAL) this.put(instruction, operand, places[operand]);
    }
  }

  insertEdits(edits: readonly Edit[]): void {
    const { fn } = this;
    const onEdges: Edit[] = [];
    const definitions = edits.some(isRematerialization) ? byResult(fn, fn.allWith(Trait.Rematerializable)) : [];
    for (let index = 0; index < edits.length; index++) {
      const edit = edits[index];
      if (edit.from === edit.to) continue;
      if (edit.edge === NO_EDGE) fn.insertAhead(this.instructionFor(edit, definitions), edit.at);
      else onEdges.push(edit);
    }
    const inTargets: Edit[] = [];
    for (let index = 0; index < onEdges.length; index++) {
      const edit = onEdges[index];
      if (this.onlyJumps(edit.at)) fn.insertAhead(this.instructionFor(edit, definitions), edit.at);
      else inTargets.push(edit);
    }
    for (let index = inTargets.length - 1; index >= 0; index--) {
      const edit = inTargets[index];
      fn.insertAhead(this.instructionFor(edit, definitions), fn.first(this.privateTarget(edit)));
    }
  }

  private onlyJumps(terminator: Instruction): boolean {
    const { fn } = this;
    const isPlain = fn.operandCount(terminator) === 0 && fn.clobbers(terminator) === 0;
    return isPlain && fn.successors[fn.blockOf(terminator)].length === 1;
  }

  /** A block that only the edit's edge leads to. */
  private privateTarget(edit: Edit): Block {
    const { fn } = this;
    const source = fn.blockOf(edit.at);
    const target = fn.successors[source][edit.edge];
    if (fn.predecessors[target].length === 1) return target;
    const middle = fn.splitEdge(source, edit.edge);
    if (fn.layout.length > 0) fn.layout.push(middle);
    return middle;
  }

  private instructionFor(edit: Edit, definitions: ArrayLike<number>): Instruction {
    const { fn } = this;
    let instruction: Instruction;
    if (edit.from === NOWHERE) {
      instruction = fn.clone(definitions[edit.value] as Instruction);
    } else {
      instruction = fn.createCopy(edit.value, edit.value);
      this.put(instruction, fn.operandAt(instruction, 1), edit.from);
    }
    this.put(instruction, fn.firstOperand(instruction), edit.to);
    return instruction;
  }

  private put(instruction: Instruction, operand: Operand, place: Place): void {
    const { fn } = this;
    if (!isSlot(place)) return fn.setRegister(operand, place as Register);
    fn.setOperand(operand, (this.firstSpillSlot + slotIndex(place)) as Register, fn.role(operand) | Role.InSlot);
    const access = (fn.isUse(operand) ? Trait.Reload : Trait.None) | (fn.isDef(operand) ? Trait.Spill : Trait.None);
    fn.setTraits(instruction, fn.traits(instruction) | access);
  }
}
