import { ENTRY, Generic, NO_INSTRUCTION, registersOf, Role, type MachineFunction, type Operand } from '@spillway/mir';

const mix = (hash: number, word: number) => (Math.imul(hash ^ word, 0x9e3779b1) >>> 3) ^ 0x5bd1e995;

/**
 * Runs a function, allocated or not, on made-up numbers, and returns what each instruction of the machine read.
 * Blocks from `originalBlocks` on are split edges, and do not count towards the length of the run.
 */
export function interpret(fn: MachineFunction, seed: number, originalBlocks: number): number[] {
  const cells = new Map<number, number>();
  const cellOf = (operand: Operand) =>
    (fn.role(operand) & Role.InSlot) === 0 ? fn.register(operand) : ~fn.register(operand);
  const seen: number[] = [];
  let path = seed;
  for (let block = ENTRY, steps = 0; block !== undefined && (block >= originalBlocks || steps++ < 40);) {
    for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
      const operands = Array.from({ length: fn.operandCount(at) }, (_, index) => fn.operandAt(at, index));
      const read = operands.filter((operand) => fn.isUse(operand)).map((operand) => cells.get(cellOf(operand)) ?? -1);
      if (fn.opcode(at) >= Generic.FirstOfTarget) seen.push(...read);
      const result = fn.immediate(at) === 0 ? read.reduce(mix, mix(seen.length, at)) : fn.immediate(at);
      for (const register of registersOf(fn.clobbers(at))) cells.delete(register);
      operands.forEach((operand, index) => {
        if (fn.isDef(operand)) cells.set(cellOf(operand), fn.isCopy(at) ? read[0] : mix(result, index));
      });
    }
    const successors = fn.successors[block];
    if (successors.length > 1) path = mix(path, steps);
    block = successors[path % successors.length];
  }
  return seen;
}
