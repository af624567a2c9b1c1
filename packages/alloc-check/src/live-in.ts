import { isVirtual, NO_BLOCK, NO_INSTRUCTION, type Block, type MachineFunction, type Register } from '@spillway/mir';

/**
 * The virtual registers that are live into each block, found by walking back from each use. It shares nothing with
 * the liveness that allocators use. It only keeps states small: a fault here could not let a wrong allocation pass.
 */
export function liveInLists(fn: MachineFunction): Register[][] {
  const readers: (Block[] | undefined)[] = Array.from({ length: fn.registerCount });
  const writers: (Block[] | undefined)[] = Array.from({ length: fn.registerCount });
  for (let block = 0 as Block; block < fn.blockCount; block++) {
    for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
      for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
        const register = fn.register(operand);
        if (fn.isUse(operand) && writers[register]?.at(-1) !== block) (readers[register] ??= []).push(block);
      }
      for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
        if (fn.isDef(operand)) (writers[fn.register(operand)] ??= []).push(block);
      }
    }
  }
  const liveIn: Register[][] = fn.successors.map(() => []);
  const written = new Int32Array(fn.blockCount);
  const reached = new Int32Array(fn.blockCount);
  for (let register = 0 as Register; register < fn.registerCount; register++) {
    const pending = readers[register];
    if (pending === undefined || !isVirtual(register)) continue;
    for (const block of writers[register] ?? []) written[block] = register;
    for (let block = pending.pop() ?? NO_BLOCK; block !== NO_BLOCK; block = pending.pop() ?? NO_BLOCK) {
      if (reached[block] === register) continue;
      reached[block] = register;
      liveIn[block].push(register);
      for (const from of fn.predecessors[block]) if (written[from] !== register) pending.push(from);
    }
  }
  return liveIn;
}
