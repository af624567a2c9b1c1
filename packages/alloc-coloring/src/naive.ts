import {
  allocationFromHomes,
  type Allocator,
  type Block,
  FIRST_VIRTUAL,
  type MachineFunction,
  NO_INSTRUCTION,
  NO_REGISTER,
  type Place,
  type Register,
  type RegisterMask,
  SPILLED,
} from '@spillway/mir';

/** The baseline, which knows nothing of liveness: the first values get a register each for good, the rest the stack. */
export const naive: Allocator = {
  name: 'naive',
  input: 'copies',
  allocate(fn, registers, trace) {
    const { values, fixed } = survey(fn);
    const unclaimed = registers.classes.map(({ order }) => order.filter((register) => (fixed & (1 << register)) === 0));
    const homes: Place[] = Array.from({ length: fn.registerCount }, () => SPILLED);
    for (const value of values) {
      const place = unclaimed[fn.classOf(value)].shift() ?? NO_REGISTER;
      if (place === NO_REGISTER) trace?.({ step: 'spill', registers: [value] });
      else {
        homes[value] = place;
        trace?.({ step: 'select', registers: [value], place });
      }
    }
    return allocationFromHomes(fn, registers, homes);
  },
};

/** The values in order of first mention, and the registers that cannot be had for good: the code itself uses them. */
function survey(fn: MachineFunction): { values: Register[]; fixed: RegisterMask } {
  const values: Register[] = [];
  const isSeen = new Uint8Array(fn.registerCount);
  let fixed = 0;
  for (let block = 0 as Block; block < fn.blockCount; block++) {
    for (let instruction = fn.first(block); instruction !== NO_INSTRUCTION; instruction = fn.next(instruction)) {
      fixed |= fn.clobbers(instruction);
      for (let operand = fn.firstOperand(instruction); operand < fn.endOperand(instruction); operand++) {
        const register = fn.register(operand);
        if (register < FIRST_VIRTUAL) fixed |= 1 << register;
        else if (isSeen[register] === 0) values.push(register);
        isSeen[register] = 1;
      }
    }
  }
  return { values, fixed };
}
