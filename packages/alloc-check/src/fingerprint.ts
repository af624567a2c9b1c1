import { NO_INSTRUCTION, FIRST_VIRTUAL, type Block, type MachineFunction } from '@spillway/mir';

/** Everything about a function that decides what code it becomes, as numbers to compare. */
export function fingerprint(fn: MachineFunction): number[] {
  const { frame } = fn;
  const words = [fn.instructionCount, fn.operandTotal, fn.registerCount, fn.blockCount, fn.preserved, fn.layout.length];
  words.push(frame.outgoingSize, frame.outgoingAlign, Number(frame.hasPointer), Number(frame.mayUseRedZone));
  for (const { size, align } of frame.slots) words.push(size, align);
  for (const { block, entries } of fn.jumpTables) for (const entry of entries) words.push(block, entry);
  for (let register = FIRST_VIRTUAL; register < fn.registerCount; register++) {
    words.push(fn.classOf(register), fn.sizeOf(register));
  }
  for (let block = 0 as Block; block < fn.blockCount; block++) {
    words.push(fn.frequencies[block]);
    for (const list of [fn.successors[block], fn.predecessors[block], fn.probabilities[block]]) {
      for (const entry of list) words.push(entry);
    }
    for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
      words.push(at, fn.opcode(at), fn.traits(at), fn.clobbers(at), fn.immediate(at), fn.immediateHigh(at));
      words.push(fn.variant(at), fn.anchor(at), fn.anchorId(at), fn.scale(at), fn.displacement(at));
      for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
        words.push(fn.register(operand), fn.role(operand));
      }
    }
  }
  return words;
}
