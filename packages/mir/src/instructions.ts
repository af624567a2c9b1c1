/** An instruction of one function. */
export type Instruction = number & { readonly brand: 'Instruction' };
/** One mention of a register by an instruction. An instruction's operands have consecutive numbers. */
export type Operand = number & { readonly brand: 'Operand' };
/** A basic block of one function. */
export type Block = number & { readonly brand: 'Block' };

/** Ends a block's list of instructions. */
export const NO_INSTRUCTION = -1 as Instruction;
/** The block of an instruction that has been removed, or not yet inserted. */
export const NO_BLOCK = -1 as Block;
/** Where a function starts. No edge leads to it. */
export const ENTRY = 0 as Block;

/** The opcodes that every machine has. */
export enum Generic {
  /** (destination, source), of one class; two virtual registers are also of one size. */
  Copy,
  /** (destination, a source for each of the block's predecessors in order). Only in SSA form. */
  Phi,
  /** Opens the entry block, and defines the physical registers that the arguments arrive in. */
  Entry,
  /** (destination): any bits will do. */
  Undefined,
  /** Goes to the block's one successor. */
  Jump,
  /** A machine numbers its own opcodes from here. */
  FirstOfTarget = 64,
}

/**
 * What an instruction does with an operand, as bits. It reads its uses, then destroys its clobbers, then writes its
 * definitions. An operand with both `Use` and `Def` is read and written in one place, as in `add a, b`.
 */
export enum Role {
  Use = 1,
  Def = 2,
  /** A definition written before the uses are read, so that it cannot share a place with any of them. */
  EarlyClobber = 4,
  /** May be given a stack slot instead of a register. At most one operand of an instruction may take the offer. */
  MayBeMemory = 8,
  /**
   * Only in SSA form, and only last: the value that the first operand must hold before it is overwritten.
   * Leaving SSA turns it into a copy, and the first operand into `Use | Def`.
   */
  Tied = 16,
  /** The base or the index of the instruction's address. To an allocator these are plain uses. */
  Base = 32,
  Index = 64,
  /** Only just after allocation: the operand is not a register but the frame slot of that number. */
  InSlot = 128,
}

/** What a pass may know of an instruction without knowing the machine, as bits. */
export enum Trait {
  None = 0,
  /** The last instruction of a block. It defines no virtual register. */
  Terminator = 1,
  /** Its physical uses are its arguments in order, and its definitions its results. */
  Call = 2,
  /** Leaves the function. With `Call`, a tail call. */
  Return = 4,
  /** Has one operand, a definition, and gives the same value wherever it runs, disturbing nothing else. */
  Rematerializable = 8,
  /** The `Tied` operand and the second operand may be swapped. */
  Commutative = 16,
  /** Its access to memory must happen exactly as written. */
  Volatile = 32,
  /** Writes or reads a spill slot, alone or as part of other work. */
  Spill = 64,
  Reload = 128,
  /** Part of a prologue or an epilogue. */
  Frame = 256,
}

/** What an instruction's address counts from, besides its base and index registers. */
export enum Anchor {
  None,
  /** The frame slot `anchorId`. */
  Slot,
  /** The function's own stack arguments, and those of the calls that it makes. */
  IncomingArguments,
  OutgoingArguments,
  /** The symbol `anchorId`. */
  Symbol,
  /** The cell of the global offset table that holds the symbol's address. */
  SymbolCell,
  /** The cell that holds a thread-local symbol's distance from the thread pointer. */
  ThreadOffsetCell,
  /** The running thread's control block. */
  ThreadPointer,
  /** The function's jump table `anchorId`. */
  JumpTable,
}
