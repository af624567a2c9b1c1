import { maskOf, type Register, type RegisterFile, type RegisterMask } from '@spillway/mir';

// General registers are numbered as they are encoded.

/** The first result, and the low half of a wide product or dividend. */
export const RAX = 0 as Register;
/** The fourth argument, and the count of a variable shift. */
export const RCX = 1 as Register;
/** The third argument, the second result, and the high half of a wide product or dividend. */
export const RDX = 2 as Register;
/** Callee-saved. */
export const RBX = 3 as Register;
/** The stack pointer. */
export const RSP = 4 as Register;
/** Callee-saved; the frame pointer of a function that has one. */
export const RBP = 5 as Register;
/** The second argument. */
export const RSI = 6 as Register;
/** The first argument. */
export const RDI = 7 as Register;
/** The fifth argument. */
export const R8 = 8 as Register;
/** The sixth argument. */
export const R9 = 9 as Register;
/** Caller-saved. */
export const R10 = 10 as Register;
/** Caller-saved. */
export const R11 = 11 as Register;
/** Callee-saved. */
export const R12 = 12 as Register;
/** Callee-saved. */
export const R13 = 13 as Register;
/** Callee-saved. */
export const R14 = 14 as Register;
/** Callee-saved. */
export const R15 = 15 as Register;

/** The vector registers follow the general ones. */
export function xmm(index: number): Register {
  return (16 + index) as Register;
}

/** Whether a physical register is one of the vector registers. */
export function isXmm(register: Register): boolean {
  return register >= 16;
}

/** The classes of `registerFile`. */
export enum Bank {
  General,
  Vector,
}

const vectorRegisters = Array.from({ length: 16 }, (_, index) => xmm(index));

/** The full-width name of each physical register. */
export const registerNames: readonly string[] = [
  ...'rax rcx rdx rbx rsp rbp rsi rdi r8 r9 r10 r11 r12 r13 r14 r15'.split(' '),
  ...vectorRegisters.map((_, index) => `xmm${index}`),
];

/** Which registers carry arguments and results, in order, and which survive a call. */
export interface Convention {
  readonly integerArguments: readonly Register[];
  readonly vectorArguments: readonly Register[];
  readonly integerResults: readonly Register[];
  readonly vectorResults: readonly Register[];
  readonly calleeSaved: RegisterMask;
}

/** The System V convention. Results beyond the second of each class are placed as LLVM places them. */
export const systemV: Convention = {
  integerArguments: [RDI, RSI, RDX, RCX, R8, R9],
  vectorArguments: vectorRegisters.slice(0, 8),
  integerResults: [RAX, RDX, RCX],
  vectorResults: vectorRegisters.slice(0, 4),
  calleeSaved: maskOf([RBX, RBP, R12, R13, R14, R15]),
};

/** What a System V call may destroy. */
export const CALLER_SAVED: RegisterMask = ~(systemV.calleeSaved | (1 << RSP));

// Those that cost no save come first, and among them those that cost no prefix byte.
const generalOrder = [RAX, RCX, RDX, RSI, RDI, R8, R9, R10, R11, RBX, RBP, R14, R15, R12, R13];
// A short supply takes from both kinds in turn, so that some values can still outlive a call.
const rationingOrder = [RSI, RBX, RDI, R14, R8, R15, R9, R12, RDX, R13, RCX, RBP, R10, RAX, R11];

/** The registers on offer to an allocator: at most `limit` general ones to keep values in, and no frame pointer. */
export function registerFile(options: { limit?: number; framePointer?: boolean } = {}): RegisterFile {
  const usable = (register: Register): boolean => register !== RBP || options.framePointer !== true;
  const kept = rationingOrder.filter(usable).slice(0, options.limit);
  const general = generalOrder.filter(usable);
  return {
    names: registerNames,
    classes: [
      {
        name: 'general',
        order: general.filter((register) => kept.includes(register)),
        spare: general.filter((register) => !kept.includes(register)),
      },
      { name: 'vector', order: vectorRegisters, spare: [] },
    ],
    calleeSaved: systemV.calleeSaved,
  };
}
