import {
  isSlot,
  NO_INSTRUCTION,
  NO_REGISTER,
  NOWHERE,
  printBlockLabel,
  printInstruction,
  printRegister,
  slotIndex,
  type Instruction,
  type MachineFunction,
  type Place,
  type Register,
  type Syntax,
} from '@spillway/mir';

/** An allocation is wrong. */
export class AllocationError extends Error {
  constructor(
    message: string,
    /** Where it shows, or `NO_INSTRUCTION` if the result as a whole is malformed. */
    readonly instruction: Instruction = NO_INSTRUCTION,
    /** The value that it concerns, or `NO_REGISTER`. */
    readonly value: Register = NO_REGISTER,
  ) {
    super(message);
    this.name = 'AllocationError';
  }
}

/** Words the errors about one function. */
export class Reporter {
  constructor(
    private readonly fn: MachineFunction,
    private readonly syntax: Syntax,
  ) {}

  value(register: Register): string {
    return printRegister(this.fn, register, this.syntax);
  }

  place(place: Place): string {
    if (place === NOWHERE) return 'NOWHERE';
    if (!Number.isInteger(place) || place < 0) return String(place);
    return isSlot(place) ? `slot ${slotIndex(place)}` : this.value(place as Register);
  }

  instruction(at: Instruction): string {
    return `'${printInstruction(this.fn, at, this.syntax)}'`;
  }

  failWhole(reason: string): never {
    throw new AllocationError(`wrong allocation of ${this.fn.name}: ${reason}`);
  }

  fail(at: Instruction, value: Register, reason: string): never {
    const { fn } = this;
    const where = `block ${printBlockLabel(fn, fn.blockOf(at))}, at ${this.instruction(at)}`;
    throw new AllocationError(`wrong allocation of ${fn.name}, ${where}: ${reason}`, at, value);
  }
}
