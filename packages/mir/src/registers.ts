/** A physical register (0 to 31), or a virtual one (from `FIRST_VIRTUAL` up). */
export type Register = number & { readonly brand: 'Register' };

/** A set of physical registers, one bit each, in a signed 32-bit integer. */
export type RegisterMask = number;

/** The lowest virtual register. A machine has at most this many physical ones, in all its classes together. */
export const FIRST_VIRTUAL = 32 as Register;

/** Marks a register that is absent. */
export const NO_REGISTER = -1 as Register;

/** Whether a register still waits for a place. */
export function isVirtual(register: Register): boolean {
  return register >= FIRST_VIRTUAL;
}

/** The set of the given physical registers. */
export function maskOf(registers: readonly Register[]): RegisterMask {
  let mask = 0;
  for (let index = 0; index < registers.length; index++) mask |= 1 << registers[index];
  return mask;
}

/** The lowest register of a set that is not empty. */
export function lowestRegister(mask: RegisterMask): Register {
  return (31 - Math.clz32(mask & -mask)) as Register;
}

/** How many registers a set holds. */
export function sizeOfMask(mask: RegisterMask): number {
  const pairs = mask - ((mask >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** The members of a set, lowest first. */
export function registersOf(mask: RegisterMask): Register[] {
  const registers: Register[] = [];
  for (let rest = mask; rest !== 0; rest &= rest - 1) registers.push(lowestRegister(rest));
  return registers;
}

/** Physical registers that can stand in for one another. No register is in two classes. */
export interface RegisterClass {
  readonly name: string;
  /** Where values may stay, the preferred registers first. It may be empty. */
  readonly order: readonly Register[];
  /**
   * The rest of the class. One of these holds a value only on the spot: from an edit to the instruction that reads
   * it, or from an instruction to the edits that follow it. `order` and `spare` together suffice for any instruction.
   */
  readonly spare: readonly Register[];
}

/** All that an allocator knows of the machine. */
export interface RegisterFile {
  /** By physical register. */
  readonly names: readonly string[];
  /** Indexed by `MachineFunction.classOf`. */
  readonly classes: readonly RegisterClass[];
  /** Using one of these costs the function a save and a restore, which someone else inserts. */
  readonly calleeSaved: RegisterMask;
}
